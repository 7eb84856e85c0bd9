package io.tidegate.proxy.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.Arrays;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The binary protocol. Gets join the merged text gets; everything else becomes a meta command. */
final class BinaryDecoder extends Decoder {
  static final byte MAGIC = (byte) 0x80;

  private static final int HEADER = 24;
  private static final long DO_NOT_CREATE = 0xffffffffL;

  BinaryDecoder(Rules rules) {
    super(rules);
  }

  @Override
  @Nullable Command header(Input in) {
    if (in.remaining() < HEADER) {
      return null;
    }
    byte[] bytes = in.bytes;
    int at = in.position;
    if (bytes[at] != MAGIC) {
      return new Command.Fixed(Request.NOTHING, true);
    }
    int keyLength = (int) read(bytes, at + 2, 2);
    int extrasLength = (int) read(bytes, at + 4, 1);
    if (in.remaining() < HEADER + extrasLength + keyLength) {
      return null;
    }
    int extras = at + HEADER;
    in.position = extras + extrasLength + keyLength;
    byte[] key = Arrays.copyOfRange(bytes, extras + extrasLength, in.position);
    BinaryFormat format =
        new BinaryFormat(bytes[at + 1] & 0xff, (int) read(bytes, at + 12, 4), key);
    Opcode opcode = format.opcode();
    long valueLength = read(bytes, at + 8, 4) - extrasLength - keyLength;
    if (valueLength < 0) {
      return refuse(format, BinaryFormat.Refusal.UNKNOWN_COMMAND, true);
    }
    if (keyLength <= Keys.MAX_LENGTH && opcode == Opcode.UNKNOWN) {
      skip(valueLength);
      return refuse(format, BinaryFormat.Refusal.UNKNOWN_COMMAND, false);
    }
    if (keyLength > Keys.MAX_LENGTH || !opcode.accepts(extrasLength, keyLength, valueLength)) {
      return refuse(format, BinaryFormat.Refusal.INVALID, true);
    }
    long cas = read(bytes, at + 16, 8);
    return switch (opcode) {
      case GET, GETK ->
          Keys.isText(key)
              ? new Command.Get(new byte[][] {key}, true, format)
              : keyed(Verb.GET, " v", 0, format);
      case TOUCH -> keyed(Verb.GET, " T" + ttl(bytes, extras), 0, format);
      case GAT, GATK -> keyed(Verb.GET, " v T" + ttl(bytes, extras), 0, format);
      case DELETE -> keyed(Verb.DELETE, "", cas, format);
      case INCREMENT, DECREMENT -> arithmetic(bytes, extras, cas, format);
      case APPEND -> expect(keyed(Verb.APPEND, "", cas, format), valueLength, false);
      case PREPEND -> expect(keyed(Verb.PREPEND, "", cas, format), valueLength, false);
      case SET, ADD, REPLACE ->
          expect(store(bytes, extras, cas, format), valueLength, opcode == Opcode.SET);
      case FLUSH ->
          rules.allowsFlush()
              ? new Command.FlushAll(extrasLength == 0 ? 0 : ttl(bytes, extras), format)
              : refuse(format, BinaryFormat.Refusal.NOT_ALLOWED, false);
      case STAT -> stats(format);
      case VERSION -> fixed(out -> format.success(0, VERSION.getBytes(US_ASCII), out), false);
      default -> fixed(out -> format.success(0, Request.NOTHING, out), opcode == Opcode.QUIT);
    };
  }

  @Override
  int trailerLength() {
    return 0;
  }

  @Override
  Command finish(Command.Keyed store, Input in) {
    return store;
  }

  private static Command.Keyed store(byte[] bytes, int extras, long cas, BinaryFormat format) {
    // With a token, all three are a compare-and-swap.
    Verb verb =
        switch (cas != 0 ? Opcode.SET : format.opcode()) {
          case ADD -> Verb.ADD;
          case REPLACE -> Verb.REPLACE;
          default -> Verb.SET;
        };
    Command.Keyed store = keyed(verb, "", cas, format);
    store.request().flags = (int) read(bytes, extras, 4);
    store.request().ttl = ttl(bytes, extras + 4);
    return store;
  }

  private static Command arithmetic(byte[] bytes, int extras, long cas, BinaryFormat format) {
    String options = " v";
    if (read(bytes, extras + 16, 4) != DO_NOT_CREATE) {
      String initial = Long.toUnsignedString(read(bytes, extras + 8, 8));
      options += " N" + ttl(bytes, extras + 16) + " J" + initial;
    }
    Verb verb = format.opcode() == Opcode.INCREMENT ? Verb.INCR : Verb.DECR;
    Command.Keyed command = keyed(verb, options, cas, format);
    command.request().delta = read(bytes, extras, 8);
    return command;
  }

  private static Command stats(BinaryFormat format) {
    String group = new String(format.key(), ISO_8859_1);
    if (isStatsGroup(group)) {
      return new Command.Stats(group, format);
    }
    return group.equals("reset")
        ? fixed(out -> format.write(Map.of(), out), false)
        : refuse(format, BinaryFormat.Refusal.NOT_FOUND, false);
  }

  private static Command.Keyed keyed(Verb verb, String options, long cas, BinaryFormat format) {
    Request request = Request.meta(verb, Keys.storable(format.key()), options);
    request.hasCas = cas != 0;
    request.cas = cas;
    return new Command.Keyed(request, format);
  }

  private static Command refuse(BinaryFormat format, BinaryFormat.Refusal why, boolean closes) {
    return fixed(out -> format.refuse(why, out), closes);
  }

  /** Binary times are unsigned, where a text command would read the upper half as negative. */
  private static int ttl(byte[] bytes, int at) {
    return (int) Math.min(Integer.MAX_VALUE, read(bytes, at, 4));
  }

  private static long read(byte[] bytes, int at, int width) {
    long value = 0;
    for (int i = 0; i < width; i++) {
      value = (value << 8) | (bytes[at + i] & 0xff);
    }
    return value;
  }
}
