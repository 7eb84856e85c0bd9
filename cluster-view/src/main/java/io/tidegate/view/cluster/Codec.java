package io.tidegate.view.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tidegate.view.Notes;
import java.io.ByteArrayOutputStream;
import java.lang.reflect.Constructor;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The binary form of records: their components in order, each with its length. It reads only the
 * types that the expected record declares, never one that the bytes name.
 *
 * <p>Versions stay compatible as long as components are only added, at the end. A reader skips
 * those it does not know, and takes missing ones as null, zero, false or an empty list.
 */
public final class Codec {
  private static final ClassValue<Shape> SHAPES =
      new ClassValue<>() {
        @Override
        protected Shape computeValue(Class<?> type) {
          return new Shape(type);
        }
      };

  private static final class Shape {
    final RecordComponent[] components;
    final Constructor<?> constructor;

    Shape(Class<?> type) {
      components = type.getRecordComponents();
      Arrays.stream(components).forEach(component -> component.getAccessor().setAccessible(true));
      try {
        constructor =
            type.getDeclaredConstructor(
                Arrays.stream(components).map(RecordComponent::getType).toArray(Class<?>[]::new));
      } catch (NoSuchMethodException e) {
        throw new IllegalStateException(e);
      }
      constructor.setAccessible(true);
    }
  }

  private Codec() {}

  /** Components may be records, lists, enums, text, bytes, booleans, ints, longs and doubles. */
  public static byte[] encode(Record record) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try {
      for (RecordComponent component : SHAPES.get(record.getClass()).components) {
        write(out, component.getAccessor().invoke(record));
      }
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
    return out.toByteArray();
  }

  /** Reads what {@link #encode} wrote, or throws {@link IllegalArgumentException}. */
  public static <T> T decode(byte[] bytes, Class<T> type) {
    try {
      return type.cast(record(ByteBuffer.wrap(bytes), type));
    } catch (ReflectiveOperationException | RuntimeException e) {
      throw new IllegalArgumentException("not a valid " + type.getSimpleName() + ": " + e, e);
    }
  }

  /** A length of zero stands for null, so the others are one too high. */
  private static void write(ByteArrayOutputStream out, @Nullable Object value) {
    byte[] bytes = value == null ? new byte[0] : bytes(value);
    int length = value == null ? 0 : bytes.length + 1;
    for (; length > 0x7f; length >>>= 7) {
      out.write(length | 0x80);
    }
    out.write(length);
    out.writeBytes(bytes);
  }

  private static byte[] bytes(Object value) {
    if (value instanceof byte[] bytes) {
      return bytes;
    } else if (value instanceof String text) {
      return text.getBytes(UTF_8);
    } else if (value instanceof Enum<?> constant) {
      return bytes(constant.name());
    } else if (value instanceof Boolean flag) {
      return bytes(flag ? 1L : 0L);
    } else if (value instanceof Double number) {
      return bytes(Double.doubleToLongBits(number));
    } else if (value instanceof Number number) {
      long bits = number.longValue();
      byte[] all = ByteBuffer.allocate(Long.BYTES).putLong(bits).array();
      return Arrays.copyOfRange(all, Long.numberOfLeadingZeros(bits) / Byte.SIZE, Long.BYTES);
    } else if (value instanceof List<?> items) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      items.forEach(item -> write(out, item));
      return out.toByteArray();
    }
    return encode(value instanceof Notes notes ? Packed.PackedNotes.of(notes) : (Record) value);
  }

  private static Object record(ByteBuffer in, Class<?> type) throws ReflectiveOperationException {
    Shape shape = SHAPES.get(type);
    @Nullable Object[] values = new Object[shape.components.length];
    for (int i = 0; i < values.length; i++) {
      RecordComponent component = shape.components[i];
      ByteBuffer part = in.hasRemaining() ? next(in) : null;
      if (part != null) {
        values[i] = value(part, component.getGenericType());
      } else if (component.getType().isPrimitive() || component.getType() == List.class) {
        values[i] = value(ByteBuffer.allocate(0), component.getGenericType());
      }
    }
    return shape.constructor.newInstance(values);
  }

  private static @Nullable ByteBuffer next(ByteBuffer in) {
    int length = 0;
    byte digit;
    int shift = 0;
    do {
      digit = in.get();
      length |= (digit & 0x7f) << shift;
      shift += 7;
    } while (digit < 0);
    if (length == 0) {
      return null;
    }
    ByteBuffer part = in.slice(in.position(), length - 1);
    in.position(in.position() + length - 1);
    return part;
  }

  private static Object value(ByteBuffer in, Type type) throws ReflectiveOperationException {
    if (type instanceof ParameterizedType list) {
      List<Object> items = new ArrayList<>();
      while (in.hasRemaining()) {
        items.add(value(requireNonNull(next(in)), list.getActualTypeArguments()[0]));
      }
      return List.copyOf(items);
    }
    Class<?> kind = (Class<?>) type;
    if (kind == Notes.class) {
      return ((Packed.PackedNotes) record(in, Packed.PackedNotes.class)).unpack();
    } else if (kind.isRecord()) {
      return record(in, kind);
    }
    byte[] bytes = new byte[in.remaining()];
    in.get(bytes);
    return scalar(bytes, kind);
  }

  private static Object scalar(byte[] bytes, Class<?> kind) throws ReflectiveOperationException {
    if (kind == byte[].class) {
      return bytes;
    } else if (kind == String.class) {
      return new String(bytes, UTF_8);
    } else if (kind.isEnum()) {
      return kind.getField(new String(bytes, UTF_8)).get(null);
    }
    long bits = 0;
    for (byte digit : bytes) {
      bits = bits << Byte.SIZE | (digit & 0xff);
    }
    if (kind == boolean.class) {
      return bits != 0;
    } else if (kind == double.class) {
      return Double.longBitsToDouble(bits);
    } else if (kind == int.class) {
      return (int) bits;
    }
    return bits;
  }
}
