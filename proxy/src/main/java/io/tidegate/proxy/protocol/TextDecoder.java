package io.tidegate.proxy.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;
import java.util.Iterator;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The text protocol, with memcached's own errors. Meta commands go to {@link MetaDecoder}. */
final class TextDecoder extends Decoder {
  /** The longest line of a command that takes a single key. */
  static final int MAX_SHORT_LINE = 16 << 10;

  private static final Command BAD_EXPTIME =
      TextFormats.line("CLIENT_ERROR invalid exptime argument");
  private static final Command BAD_DELTA =
      TextFormats.line("CLIENT_ERROR invalid numeric delta argument");
  private static final Command BAD_DELETE =
      TextFormats.line("CLIENT_ERROR bad command line format.  Usage: delete <key> [noreply]");
  private static final Command BAD_CHUNK = TextFormats.line("CLIENT_ERROR bad data chunk");
  private static final Command NO_FLUSH = TextFormats.line("CLIENT_ERROR flush_all not allowed");
  private static final Command OK = TextFormats.line("OK");
  private static final Command RESET = TextFormats.line("RESET");
  private static final Command VERSION_LINE = TextFormats.line("VERSION " + VERSION);
  private static final Command QUIT = new Command.Fixed(Request.NOTHING, true);

  private final Line line = new Line();
  private boolean noreply;

  /** The commands still to come out of one {@code gat} line. */
  private @Nullable Iterator<Command> touches;

  TextDecoder(Rules rules) {
    super(rules);
  }

  @Override
  @Nullable Command header(Input in) {
    if (touches != null) {
      if (touches.hasNext()) {
        return touches.next();
      }
      touches = null;
      return TextFormats.END;
    }
    int newline = in.newline();
    int length = newline < 0 ? in.remaining() : newline - in.position;
    int maxLine = rules.limits().maxLine();
    if (length > maxLine || (length > MAX_SHORT_LINE && !startsGet(in))) {
      String most =
          length > maxLine ? "limits.max_line is " + maxLine : "at most " + MAX_SHORT_LINE;
      return fixed(out -> out.put("CLIENT_ERROR line too long: " + most + " bytes").crlf(), true);
    }
    if (newline < 0) {
      return null;
    }
    line.take(in, newline);
    line.next();
    noreply = false;
    int words = line.wordsLeft();
    Command command =
        words < 0 ? TextFormats.BAD_FORMAT : line.is("get") ? get(words) : other(words);
    line.release();
    return command;
  }

  @Override
  int trailerLength() {
    return 2;
  }

  @Override
  Command finish(Command.Keyed store, Input in) {
    boolean terminated = in.bytes[in.position] == '\r' && in.bytes[in.position + 1] == '\n';
    in.position += 2;
    return terminated ? store : quiet(BAD_CHUNK);
  }

  private static boolean startsGet(Input in) {
    String start = new String(in.bytes, in.position, 105, ISO_8859_1).stripLeading();
    return Stream.of("get ", "gets ", "gat ", "gats ").anyMatch(start::startsWith);
  }

  private @Nullable Command other(int words) {
    if (line.length() == 2 && line.at(0) == 'm') {
      return MetaDecoder.decode(line, words, this);
    }
    if (line.is("set")) {
      return store(Verb.SET, false, words);
    }
    String name = line.word();
    return switch (name) {
      case "gets" -> get(words);
      case "gat", "gats" -> gat(words);
      case "add" -> store(Verb.ADD, false, words);
      case "replace" -> store(Verb.REPLACE, false, words);
      case "append" -> store(Verb.APPEND, false, words);
      case "prepend" -> store(Verb.PREPEND, false, words);
      case "cas" -> store(Verb.SET, true, words);
      case "incr" -> withNumber(Verb.INCR, words);
      case "decr" -> withNumber(Verb.DECR, words);
      case "touch" -> withNumber(Verb.TOUCH, words);
      case "delete" -> delete(words);
      case "flush_all" -> flushAll(words);
      case "stats" -> stats();
      case "verbosity" -> verbosity(words);
      case "version" -> VERSION_LINE;
      case "quit" -> QUIT;
      // As memcached does, hang up on HTTP, so that a web page can't post commands.
      default -> line.endsWith("HTTP/1.1") || line.endsWith("HTTP/1.0") ? QUIT : TextFormats.ERROR;
    };
  }

  private Command get(int words) {
    if (words == 0) {
      return TextFormats.ERROR;
    }
    boolean withCas = line.length() == 4;
    byte[][] keys = keys(words);
    return keys == null
        ? refuseKeys(words)
        : new Command.Get(keys, withCas, withCas ? TextFormats.GETS : TextFormats.GET);
  }

  private Command gat(int words) {
    if (words == 0) {
      return TextFormats.ERROR;
    }
    TextFormats.Values format = line.length() == 4 ? TextFormats.GETS : TextFormats.GET;
    if (!line.nextSigned()) {
      return BAD_EXPTIME;
    }
    int ttl = (int) line.number();
    byte[][] keys = keys(words - 1);
    if (keys == null) {
      return refuseKeys(words - 1);
    }
    Function<byte[], Command> touch =
        key -> {
          Request request = new Request(Verb.GAT, key);
          request.ttl = ttl;
          return new Command.Keyed(request, format.of(key));
        };
    touches = Arrays.stream(keys).map(touch).iterator();
    return TextFormats.SILENCE;
  }

  /** The remaining words, or null if they are too many or one is too long. */
  private byte @Nullable [][] keys(int count) {
    if (count > rules.limits().maxKeys()) {
      return null;
    }
    byte[][] keys = new byte[count][];
    for (int i = 0; i < count; i++) {
      if (!nextKey()) {
        return null;
      }
      keys[i] = line.copy();
    }
    return keys;
  }

  private Command refuseKeys(int count) {
    int most = rules.limits().maxKeys();
    return count > most
        ? TextFormats.line("CLIENT_ERROR too many keys: limits.max_keys is " + most)
        : TextFormats.BAD_FORMAT;
  }

  private @Nullable Command store(Verb verb, boolean withCas, int words) {
    if (!takes(withCas ? 5 : 4, words)) {
      return TextFormats.ERROR;
    }
    if (!nextKey()) {
      return quiet(TextFormats.BAD_FORMAT);
    }
    Request request = new Request(verb, line.copy());
    boolean valid = line.nextUnsigned();
    request.flags = (int) line.number();
    valid &= line.nextSigned();
    request.ttl = (int) line.number();
    valid &= line.nextSigned();
    int length = (int) line.number();
    if (withCas) {
      valid &= line.nextUnsigned();
      request.hasCas = true;
      request.cas = line.number();
    }
    if (!valid || length < 0 || length > Integer.MAX_VALUE - 2) {
      return quiet(TextFormats.BAD_FORMAT);
    }
    return expect(keyed(request, TextFormats.STORE), length, verb == Verb.SET && !withCas);
  }

  private Command withNumber(Verb verb, int words) {
    if (!takes(2, words)) {
      return TextFormats.ERROR;
    }
    if (!nextKey()) {
      return quiet(TextFormats.BAD_FORMAT);
    }
    Request request = new Request(verb, line.copy());
    if (verb == Verb.TOUCH) {
      boolean valid = line.nextSigned();
      request.ttl = (int) line.number();
      return valid ? keyed(request, TextFormats.TOUCH) : quiet(BAD_EXPTIME);
    }
    boolean valid = line.nextUnsigned();
    request.delta = line.number();
    return valid ? keyed(request, TextFormats.NUMBER) : quiet(BAD_DELTA);
  }

  private Command delete(int words) {
    if (words < 1 || words > 3) {
      return TextFormats.ERROR;
    }
    boolean keyFits = nextKey();
    byte[] key = line.copy();
    noreply = line.endsWith("noreply");
    int holdWords = line.next() && line.is("0") ? 1 : 0;
    if (words != 1 + holdWords + (noreply ? 1 : 0)) {
      return quiet(BAD_DELETE);
    }
    return keyFits
        ? keyed(new Request(Verb.DELETE, key), TextFormats.DELETE)
        : quiet(TextFormats.BAD_FORMAT);
  }

  private Command flushAll(int words) {
    if (words > 2) {
      return TextFormats.ERROR;
    }
    noreply = line.endsWith("noreply");
    if (!rules.allowsFlush()) {
      return quiet(NO_FLUSH);
    }
    boolean delayed = words > (noreply ? 1 : 0);
    if (delayed && !line.nextSigned()) {
      return quiet(BAD_EXPTIME);
    }
    int delay = delayed ? Math.max(0, (int) line.number()) : 0;
    return new Command.FlushAll(delay, noreply ? TextFormats.NOREPLY : TextFormats.FLUSH);
  }

  private Command stats() {
    line.next();
    String group = line.word();
    if (isStatsGroup(group)) {
      return new Command.Stats(group, TextFormats.STATS);
    }
    return group.equals("reset") ? RESET : TextFormats.ERROR;
  }

  private Command verbosity(int words) {
    if (!takes(1, words)) {
      return TextFormats.ERROR;
    }
    return quiet(line.nextUnsigned() ? OK : TextFormats.BAD_FORMAT);
  }

  /** Checks the number of arguments, and notes a closing {@code noreply}. */
  private boolean takes(int arguments, int words) {
    noreply = line.endsWith("noreply");
    return words == arguments || words == arguments + 1;
  }

  private boolean nextKey() {
    return line.next() && line.length() <= Keys.MAX_LENGTH;
  }

  private Command.Keyed keyed(Request request, Command.ReplyFormat format) {
    return new Command.Keyed(request, noreply ? TextFormats.NOREPLY : format);
  }

  private Command quiet(Command reply) {
    return noreply ? TextFormats.SILENCE : reply;
  }
}
