package io.tidegate.proxy.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

/** The replies of the text protocol. */
final class TextFormats {
  static final Command.Fixed SILENCE = new Command.Fixed(Request.NOTHING, false);
  static final Command.Fixed END = line("END");
  static final Command.Fixed ERROR = line("ERROR");
  static final Command.Fixed BAD_FORMAT = line("CLIENT_ERROR bad command line format");

  static final Command.ReplyFormat NOREPLY = (reply, out) -> {};
  static final Command.ReplyFormat STORE = saying("STORED");
  static final Command.ReplyFormat DELETE = saying("DELETED");
  static final Command.ReplyFormat TOUCH = saying("TOUCHED");
  static final Command.ReplyFormat FLUSH = saying("OK");
  static final Command.ReplyFormat NUMBER = (reply, out) -> write(reply, reply.value, out);

  static final Values GET = new Values(false);
  static final Values GETS = new Values(true);

  static final Command.StatsFormat STATS =
      (stats, out) -> {
        stats.forEach((name, value) -> out.put("STAT ").put(name).put(' ').put(value).crlf());
        out.put(END.reply());
      };

  private static final byte[] VALUE = "VALUE ".getBytes(US_ASCII);

  private TextFormats() {}

  static Command.Fixed line(String text) {
    return new Command.Fixed((text + "\r\n").getBytes(ISO_8859_1), false);
  }

  private static Command.ReplyFormat saying(String success) {
    byte[] word = success.getBytes(US_ASCII);
    return (reply, out) -> write(reply, word, out);
  }

  private static void write(Reply reply, byte[] success, Output out) {
    switch (reply.status) {
      case OK -> out.put(success);
      case MISS -> out.put("NOT_FOUND");
      case NOT_STORED -> out.put("NOT_STORED");
      case EXISTS -> out.put("EXISTS");
      case ERROR, FAILED -> out.put(reply.text);
    }
    out.crlf();
  }

  /** {@code VALUE} blocks and their {@code END}. */
  record Values(boolean withCas) implements Command.GetFormat {
    @Override
    public void hit(byte[] key, int flags, long cas, byte[] value, int length, Output out) {
      out.put(VALUE).put(key).put(' ').unsigned(Integer.toUnsignedLong(flags));
      out.put(' ').unsigned(length);
      if (withCas) {
        out.put(' ').unsigned(cas);
      }
      out.crlf().put(value, length).crlf();
    }

    @Override
    public void end(Output out) {
      out.put(END.reply());
    }

    /** One key of a {@code gat}. A failure is a miss, since no error may follow a value. */
    Command.ReplyFormat of(byte[] key) {
      return (reply, out) ->
          write(key, reply.isOk() ? new Item(reply.flags, reply.cas, reply.value) : null, out);
    }
  }
}
