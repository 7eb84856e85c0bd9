package io.tidegate.migrator.tune.sample;

import com.google.common.io.ByteArrayDataInput;
import com.google.common.io.ByteArrayDataOutput;
import com.google.common.io.ByteStreams;
import io.tidegate.config.Address;
import io.tidegate.view.Cachelet;
import io.tidegate.view.Overrides;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A sample as bytes: at most 50 KB of trace and 70 KB of keys, and 300 bytes for each node. */
public final class SampleCodec {
  private static final int FORMAT = 1;
  private static final List<Use> USES = List.of(Use.values());

  private SampleCodec() {}

  public static byte[] encode(Sample sample) {
    ByteArrayDataOutput out = ByteStreams.newDataOutput();
    out.writeByte(FORMAT);
    out.writeLong(sample.source());
    out.writeDouble(sample.seconds());
    out.writeLong(sample.reads());
    out.writeLong(sample.misses());
    out.writeInt(sample.keys().size());
    sample
        .keys()
        .forEach(
            (name, load) -> {
              out.writeByte(name.length());
              out.write(Overrides.key(name));
              out.writeFloat((float) load.reads());
              out.writeFloat((float) load.pinned());
              out.writeFloat((float) load.writes());
            });
    List<Address> origins =
        sample.cachelets().keySet().stream().map(Cachelet::origin).distinct().toList();
    out.writeInt(origins.size());
    for (Address origin : origins) {
      out.writeUTF(origin.host());
      out.writeInt(origin.port());
      for (int slice = 0; slice < Cachelet.SLICES; slice++) {
        out.writeFloat(
            sample.cachelets().getOrDefault(new Cachelet(origin, slice), 0.0).floatValue());
      }
    }
    out.writeByte(sample.level());
    out.writeInt(sample.trace().size());
    for (Step step : sample.trace()) {
      out.writeLong(step.hash());
      out.writeInt(step.slot());
      out.writeByte(USES.indexOf(step.use()));
      out.writeInt(step.bytes());
      out.writeInt(step.ttl());
      out.writeShort(Math.max(0, Math.min(step.age(), Short.MAX_VALUE)));
    }
    return out.toByteArray();
  }

  /**
   * Reads what {@link #encode} wrote.
   *
   * @throws IllegalArgumentException if it is cut short, or from another version of Tidegate
   */
  public static Sample decode(byte[] bytes) {
    ByteArrayDataInput in = ByteStreams.newDataInput(bytes);
    try {
      if (in.readByte() != FORMAT) {
        throw new IllegalArgumentException("the sample has another format");
      }
      return new Sample(
          in.readLong(),
          in.readDouble(),
          in.readLong(),
          in.readLong(),
          keys(in),
          cachelets(in),
          in.readByte(),
          trace(in));
    } catch (IllegalStateException | IndexOutOfBoundsException e) {
      throw new IllegalArgumentException("the sample is damaged", e);
    }
  }

  private static Map<String, KeyLoad> keys(ByteArrayDataInput in) {
    Map<String, KeyLoad> keys = new HashMap<>();
    for (int left = in.readInt(); left > 0; left--) {
      byte[] key = new byte[in.readUnsignedByte()];
      in.readFully(key);
      keys.put(Overrides.name(key), new KeyLoad(in.readFloat(), in.readFloat(), in.readFloat()));
    }
    return keys;
  }

  private static Map<Cachelet, Double> cachelets(ByteArrayDataInput in) {
    Map<Cachelet, Double> cachelets = new HashMap<>();
    for (int left = in.readInt(); left > 0; left--) {
      Address origin = new Address(in.readUTF(), in.readInt());
      for (int slice = 0; slice < Cachelet.SLICES; slice++) {
        double load = in.readFloat();
        if (load > 0) {
          cachelets.put(new Cachelet(origin, slice), load);
        }
      }
    }
    return cachelets;
  }

  private static List<Step> trace(ByteArrayDataInput in) {
    List<Step> trace = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      trace.add(
          new Step(
              in.readLong(),
              in.readInt(),
              USES.get(in.readByte()),
              in.readInt(),
              in.readInt(),
              in.readShort()));
    }
    return trace;
  }
}
