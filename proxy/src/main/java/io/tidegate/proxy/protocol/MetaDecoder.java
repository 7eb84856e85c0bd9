package io.tidegate.proxy.protocol;

import org.jspecify.annotations.Nullable;

/**
 * The meta commands. Flags that only shape the reply ({@code q}, {@code O}, {@code k}) stay here,
 * in a {@link MetaFormat}. Flags newer than {@link Decoder#VERSION} are refused, as that release
 * does.
 */
final class MetaDecoder {
  private static final int MAX_WORDS = 18;
  private static final Command NOOP = TextFormats.line("MN");
  private static final Command LONG_OPAQUE = refusal("opaque token too long");
  private static final Command MANY_FLAGS = refusal("options flags too long");

  private MetaDecoder() {}

  /** Decodes the line, which stands at a two-letter word that starts with {@code m}. */
  static @Nullable Command decode(Line line, int words, Decoder decoder) {
    char kind = line.at(1);
    if (kind == 'n') {
      return NOOP;
    }
    if ("gsdae".indexOf(kind) < 0 || (words == 0 && kind != 'e')) {
      return TextFormats.ERROR;
    }
    if (!line.next() || line.length() > Keys.MAX_LENGTH) {
      return TextFormats.BAD_FORMAT;
    }
    if (words > MAX_WORDS && kind != 'e') {
      return kind == 'g' ? refusal("options flags are too long") : MANY_FLAGS;
    }
    MetaFlags flags = new MetaFlags(line.copy());
    return switch (kind) {
      case 'g' -> get(line, flags);
      case 's' -> set(line, flags, decoder);
      case 'd' -> delete(line, flags);
      case 'a' -> arithmetic(line, flags);
      default -> debug(line, flags.key);
    };
  }

  private static Command get(Line line, MetaFlags flags) {
    String error = flags.parse(line, "vtlhuTNR");
    return error != null ? refusal(error) : keyed(Verb.GET, flags);
  }

  private static @Nullable Command set(Line line, MetaFlags flags, Decoder decoder) {
    boolean numeric = line.nextSigned();
    int length = (int) line.number();
    if (!numeric || length < 0 || length > Integer.MAX_VALUE - 2) {
      return TextFormats.BAD_FORMAT;
    }
    String error = flags.parse(line, "I");
    Verb verb =
        switch (flags.mode) {
          case 0, 'S' -> Verb.SET;
          case 'E' -> Verb.ADD;
          case 'R' -> Verb.REPLACE;
          case 'A' -> Verb.APPEND;
          case 'P' -> Verb.PREPEND;
          default -> null;
        };
    Command command =
        error != null || verb == null
            ? refusal(error != null ? error : "invalid mode for ms M token")
            : keyed(verb, flags);
    if (command instanceof Command.Keyed store) {
      return decoder.expect(store, length, true);
    }
    decoder.skip(length + 2L);
    return command;
  }

  private static Command delete(Line line, MetaFlags flags) {
    return flags.parse(line, "IT") != null
        ? refusal("invalid or duplicate flag")
        : keyed(Verb.DELETE, flags);
  }

  private static Command arithmetic(Line line, MetaFlags flags) {
    if (flags.parse(line, "vtNJT") != null) {
      return refusal("invalid or duplicate flag");
    }
    return switch (flags.mode) {
      case 0, 'I', '+' -> keyed(Verb.INCR, flags);
      case 'D', '-' -> keyed(Verb.DECR, flags);
      default -> refusal("invalid mode for ma M token");
    };
  }

  private static Command debug(Line line, byte[] spelled) {
    byte[] key = line.next() && line.is("b") ? MetaFlags.decode(spelled) : spelled;
    if (key.length == 0) {
      return TextFormats.BAD_FORMAT;
    }
    return new Command.Keyed(
        Request.meta(Verb.DEBUG, key, ""),
        (reply, out) ->
            (reply.isOk() ? out.put("ME ").put(spelled).put(' ').put(reply.text) : out.put("EN"))
                .crlf());
  }

  private static Command keyed(Verb verb, MetaFlags flags) {
    if (flags.opaqueIsTooLong()) {
      return LONG_OPAQUE;
    }
    Request request = Request.meta(verb, flags.key, flags.options.toString());
    request.flags = flags.clientFlags;
    request.ttl = flags.ttl;
    request.delta = flags.delta;
    request.hasCas = verb != Verb.GET && flags.has('C');
    request.cas = flags.cas;
    request.suitsCopy =
        verb == Verb.GET
            && !request.mutates()
            && !(flags.has('c') || flags.has('t') || flags.has('l') || flags.has('h'));
    return new Command.Keyed(request, new MetaFormat(request, flags));
  }

  private static Command refusal(String cause) {
    return TextFormats.line("CLIENT_ERROR " + cause);
  }
}
