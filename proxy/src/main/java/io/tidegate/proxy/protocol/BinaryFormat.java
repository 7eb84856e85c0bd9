package io.tidegate.proxy.protocol;

import java.nio.ByteBuffer;
import java.util.Map;

/** Writes the response to one binary request. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record BinaryFormat(int code, int opaque, byte[] key)
    implements Command.GetFormat, Command.ReplyFormat, Command.StatsFormat {
  private static final int MAGIC = 0x81;
  private static final int INTERNAL_ERROR = 0x84;

  /** memcached's statuses and its words for them. */
  enum Refusal {
    NOT_FOUND(0x01, "Not found"),
    EXISTS(0x02, "Data exists for key."),
    TOO_LARGE(0x03, "Too large."),
    INVALID(0x04, "Invalid arguments"),
    NOT_STORED(0x05, "Not stored."),
    NOT_NUMERIC(0x06, "Non-numeric server-side value for incr or decr"),
    NOT_ALLOWED(0x20, "Auth failure."),
    UNKNOWN_COMMAND(0x81, "Unknown command"),
    NO_MEMORY(0x82, "Out of memory allocating item");

    private final int status;
    private final String message;

    Refusal(int status, String message) {
      this.status = status;
      this.message = message;
    }
  }

  Opcode opcode() {
    return Opcode.of(code);
  }

  @Override
  public void hit(byte[] storedKey, int flags, long cas, byte[] value, int length, Output out) {
    byte[] echo = echo();
    header(0, 4, echo.length, length, cas, out);
    out.bigEndian(flags, 4).put(echo).put(value, length);
  }

  @Override
  public void miss(Output out) {
    byte[] echo = echo();
    if (!opcode().isQuiet(code)) {
      if (echo.length > 0) {
        header(Refusal.NOT_FOUND.status, 0, echo.length, 0, 0, out).put(echo);
      } else {
        refuse(Refusal.NOT_FOUND, out);
      }
    }
  }

  private byte[] echo() {
    Opcode opcode = opcode();
    return opcode == Opcode.GETK || opcode == Opcode.GATK ? key : Request.NOTHING;
  }

  @Override
  public void write(Reply reply, Output out) {
    Opcode opcode = opcode();
    boolean reads =
        switch (opcode) {
          case GET, GETK, GAT, GATK -> true;
          default -> opcode == Opcode.TOUCH && reply.isOk();
        };
    if (reads) {
      write(key, reply.isOk() ? new Item(reply.flags, reply.cas, reply.value) : null, out);
      return;
    }
    switch (reply.status) {
      case OK -> success(reply.cas, reply.hasValue ? counter(reply.value) : Request.NOTHING, out);
      case MISS -> refuse(Refusal.NOT_FOUND, out);
      case EXISTS -> refuse(Refusal.EXISTS, out);
      case NOT_STORED ->
          refuse(
              switch (opcode) {
                case ADD -> Refusal.EXISTS;
                case REPLACE -> Refusal.NOT_FOUND;
                default -> Refusal.NOT_STORED;
              },
              out);
      case ERROR, FAILED -> error(reply.text, out);
    }
  }

  @Override
  public void write(Map<String, String> stats, Output out) {
    stats.forEach(
        (name, value) -> header(0, 0, name.length(), value.length(), 0, out).put(name).put(value));
    header(0, 0, 0, 0, 0, out);
  }

  void success(long cas, byte[] body, Output out) {
    if (!opcode().isQuiet(code)) {
      header(0, 0, 0, body.length, cas, out).put(body);
    }
  }

  void refuse(Refusal why, Output out) {
    header(why.status, 0, 0, why.message.length(), 0, out).put(why.message);
  }

  private void error(String line, Output out) {
    if (line.contains("too large")) {
      refuse(Refusal.TOO_LARGE, out);
    } else if (line.contains("non-numeric")) {
      refuse(Refusal.NOT_NUMERIC, out);
    } else if (line.contains("ut of memory")) {
      refuse(Refusal.NO_MEMORY, out);
    } else {
      String cause = line.substring(line.indexOf(' ') + 1);
      header(INTERNAL_ERROR, 0, 0, cause.length(), 0, out).put(cause);
    }
  }

  private static byte[] counter(byte[] digits) {
    long number = 0;
    for (int i = 0; i < digits.length && digits[i] != ' '; i++) {
      number = number * 10 + (digits[i] - '0');
    }
    return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
  }

  private Output header(int status, int extras, int keyLength, int value, long cas, Output out) {
    out.put(MAGIC).put(code).bigEndian(keyLength, 2).put(extras).put(0).bigEndian(status, 2);
    return out.bigEndian((long) extras + keyLength + value, 4)
        .bigEndian(opaque, 4)
        .bigEndian(cas, 8);
  }
}
