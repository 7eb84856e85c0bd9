package io.tidegate.tests;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.rig.Wire;
import java.nio.ByteBuffer;

/** A request or response of the binary protocol. Strings are bytes, one a character. */
record Packet(
    int opcode, int status, int opaque, long cas, String extras, String key, String value) {
  static final int GET = 0x00;
  static final int SET = 0x01;
  static final int DELETE = 0x04;
  static final int FLUSH = 0x08;
  static final int NOOP = 0x0a;

  static Packet request(int opcode, String extras, String key, String value) {
    return new Packet(opcode, 0, 0, 0, extras, key, value);
  }

  /** Big-endian 32-bit words, of which extras are made. */
  static String words(int... words) {
    ByteBuffer bytes = ByteBuffer.allocate(4 * words.length);
    bytes.asIntBuffer().put(words);
    return new String(bytes.array(), ISO_8859_1);
  }

  static Packet read(Wire wire) {
    ByteBuffer header = ByteBuffer.wrap(wire.read(24).getBytes(ISO_8859_1));
    assertThat(header.get(0)).as("magic").isEqualTo((byte) 0x81);
    String body = wire.read(header.getInt(8));
    int keyAt = header.get(4);
    int valueAt = keyAt + header.getShort(2);
    return new Packet(
        header.get(1) & 0xff,
        header.getShort(6),
        header.getInt(12),
        header.getLong(16),
        body.substring(0, keyAt),
        body.substring(keyAt, valueAt),
        body.substring(valueAt));
  }

  Packet with(int newOpaque, long newCas) {
    return new Packet(opcode, status, newOpaque, newCas, extras, key, value);
  }

  String encode() {
    String body = extras + key + value;
    ByteBuffer header = ByteBuffer.allocate(24).put((byte) 0x80).put((byte) opcode);
    header.putShort((short) key.length()).put((byte) extras.length()).put(new byte[3]);
    header.putInt(body.length()).putInt(opaque).putLong(cas);
    return new String(header.array(), ISO_8859_1) + body;
  }

  Packet call(Wire wire) {
    wire.send(encode());
    return read(wire);
  }
}
