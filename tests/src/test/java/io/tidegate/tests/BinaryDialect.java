package io.tidegate.tests;

import io.tidegate.rig.Wire;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Random requests of the binary protocol, quiet ones and unknown opcodes among them. */
final class BinaryDialect implements Dialect {
  private static final int LAST = -1;
  private static final int GETK = 0x0c;
  private static final List<String> KEYS =
      List.of("a", "b", "c", "with space", "with\r\nbreak", "\u00ff\u0080", "K".repeat(250));

  private final Random random;

  BinaryDialect(Random random) {
    this.random = random;
  }

  @Override
  public List<Request> batch() {
    List<Request> batch = new ArrayList<>();
    for (int left = 1 + random.nextInt(12); left > 0; left--) {
      batch.add(request());
    }
    batch.add(plain(GETK, "", key(), ""));
    batch.add(plain(GETK, "", counter(), ""));
    batch.add(tokens -> Packet.request(Packet.NOOP, "", "", "").with(LAST, 0).encode());
    return batch;
  }

  private Request request() {
    String value = "x" + "y\r\n".repeat(random.nextInt(random.nextInt(30) == 0 ? 9000 : 4));
    String item = Packet.words(any(0, 7, -1), any(0, 1000));
    return switch (random.nextInt(12)) {
      case 0, 1, 2 -> plain(any(0x00, 0x09, GETK, 0x0d), "", any(key(), key(), counter()), "");
      case 3, 4, 5 ->
          compared(any(0x01, 0x02, 0x03, 0x11, 0x12, 0x13), item, key(), any(value, value, ""));
      case 6 -> compared(any(0x0e, 0x0f, 0x19, 0x1a), "", key(), value);
      case 7 -> compared(any(0x04, 0x14), "", any(key(), counter()), "");
      case 8 -> compared(any(0x05, 0x06, 0x15, 0x16), delta(any(0, 1000, -1)), counter(), "");
      case 9 -> plain(any(0x05, 0x16), delta(-1), key(), "");
      case 10 -> plain(any(0x1c, 0x1d, 0x1e, 0x23, 0x24), Packet.words(any(0, 1000)), key(), "");
      default ->
          plain(random.nextInt(10) == 0 ? any(0x08, 0x18) : any(0x0a, 0x7f, 0xee), "", "", "");
    };
  }

  /** Counters start at seven digits and keep them, so that memcached never pads one. */
  private String delta(int ttl) {
    return Packet.words(0, random.nextInt(99), 0, 5_000_000, ttl);
  }

  private Request plain(int opcode, String extras, String key, String value) {
    Packet packet = Packet.request(opcode, extras, key, value).with(random.nextInt(1 << 30), 0);
    return tokens -> packet.encode();
  }

  private Request compared(int opcode, String extras, String key, String value) {
    if (random.nextInt(3) > 0) {
      return plain(opcode, extras, key, value);
    }
    Packet packet = Packet.request(opcode, extras, key, value);
    return tokens -> packet.with(opcode, tokens.applyAsLong(key)).encode();
  }

  @Override
  public List<Reply> replies(Wire wire) {
    List<Reply> replies = new ArrayList<>();
    for (Packet packet = Packet.read(wire); packet.opaque() != LAST; packet = Packet.read(wire)) {
      replies.add(
          new Reply(packet.with(packet.opaque(), 0).toString(), packet.key(), packet.cas()));
    }
    return replies;
  }

  private String key() {
    return KEYS.get(random.nextInt(KEYS.size()));
  }

  private String counter() {
    return "counter" + random.nextInt(2);
  }

  @SafeVarargs
  private <T> T any(T... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
