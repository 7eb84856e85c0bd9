package io.tidegate.proxy.protocol;

import java.util.Base64;

/** Writes the reply to a meta command, with the flags it asked for in the order it asked. */
record MetaFormat(Request request, MetaFlags flags) implements Command.ReplyFormat {
  @Override
  public void write(Reply answer, Output out) {
    boolean reads = request.verb == Verb.GET;
    Reply reply = answer.isFailed() && !request.mutates() ? Reply.MISS : answer;
    if (flags.has('q') && (reads ? reply.isMiss() : reply.isOk())) {
      return;
    }
    switch (reply.status) {
      case OK -> {
        if (reply.hasValue) {
          out.put("VA ").unsigned(reply.value.length);
        } else {
          out.put("HD");
        }
      }
      case MISS -> out.put(reads ? "EN" : "NF");
      case NOT_STORED -> out.put("NS");
      case EXISTS -> out.put("EX");
      case ERROR, FAILED -> {
        out.put(reply.text).crlf();
        return;
      }
    }
    String returned = returned(reply);
    for (int i = 0; i < flags.letters.length(); i++) {
      char letter = flags.letters.charAt(i);
      if (returned.indexOf(letter) >= 0) {
        writeFlag(letter, reply, out.put(' '));
      }
    }
    out.put(reply.recaching ? " Z" : "").put(reply.stale ? " X" : "").put(reply.won ? " W" : "");
    out.crlf();
    if (reply.hasValue) {
      out.put(reply.value).crlf();
    }
  }

  /** The flags that this command returns with this outcome. */
  private String returned(Reply reply) {
    if (request.verb.stores()) {
      return "Okc";
    }
    if (!reply.isOk() || request.verb == Verb.DELETE) {
      return "Ok";
    }
    return request.verb == Verb.GET ? "Okctfslh" : "Okct";
  }

  private void writeFlag(char letter, Reply reply, Output out) {
    switch (letter) {
      case 'O' -> out.put(flags.opaque);
      case 'k' -> {
        if (flags.has('b')) {
          out.put('k').put(Base64.getEncoder().encode(request.key)).put(" b");
        } else {
          out.put('k').put(request.key);
        }
      }
      case 'c' -> out.put('c').unsigned(reply.cas);
      case 't' -> out.put('t').signed(reply.ttl);
      case 'f' -> out.put('f').unsigned(Integer.toUnsignedLong(reply.flags));
      case 's' -> out.put('s').unsigned(reply.size);
      case 'l' -> out.put('l').unsigned(reply.lastAccess);
      default -> out.put('h').unsigned(reply.fetched);
    }
  }
}
