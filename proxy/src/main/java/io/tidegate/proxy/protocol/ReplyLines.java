package io.tidegate.proxy.protocol;

import org.jspecify.annotations.Nullable;

/** Reads the first line of a node's reply, and refuses one that cannot answer the request. */
final class ReplyLines {
  private static final String CAS_FIELD = " cas=";

  private ReplyLines() {}

  /**
   * Parses a line that stands at its first word. If the reply {@code hasValue} and the request is a
   * meta one, a value of the reply's {@code size} follows.
   */
  static Reply parse(Line line, Request request, CasOffset offset) throws OutOfStepException {
    Verb verb = request.verb;
    // After any other error, memcached may have taken a value for a command.
    if (line.is("SERVER_ERROR") || (line.is("CLIENT_ERROR") && !verb.stores())) {
      return Reply.error(line.rest());
    }
    Reply reply = request.options == null ? text(line, verb) : meta(line, verb, offset);
    if (reply == null) {
      throw new OutOfStepException(line.rest());
    }
    return reply;
  }

  private static @Nullable Reply text(Line line, Verb verb) {
    if (verb.stores()) {
      if (line.is("STORED")) {
        return Reply.OK;
      }
      if (line.is("NOT_STORED") || line.is("EXISTS")) {
        return line.is("EXISTS") ? Reply.EXISTS : Reply.NOT_STORED;
      }
    }
    return switch (verb) {
      case GET, GAT -> line.is("END") ? Reply.MISS : null;
      case FLUSH_ALL -> line.is("OK") ? Reply.OK : null;
      case VERSION ->
          line.is("VERSION") && line.next() ? Reply.withText(Reply.Status.OK, line.word()) : null;
      case STATS -> line.is("ERROR") ? Reply.error("ERROR") : null;
      default -> line.is("NOT_FOUND") ? Reply.MISS : changed(line, verb);
    };
  }

  private static @Nullable Reply changed(Line line, Verb verb) {
    if (verb.isArithmetic() && line.unsigned(0)) {
      Reply reply = new Reply(Reply.Status.OK);
      reply.value = line.copy();
      return reply;
    }
    boolean done =
        (verb == Verb.DELETE && line.is("DELETED")) || (verb == Verb.TOUCH && line.is("TOUCHED"));
    return done ? Reply.OK : null;
  }

  private static @Nullable Reply meta(Line line, Verb verb, CasOffset offset) {
    boolean reads = verb == Verb.GET || verb == Verb.DEBUG;
    if (line.is(reads ? "EN" : "NF")) {
      return Reply.MISS;
    }
    if (verb == Verb.DEBUG) {
      return line.is("ME") && line.next() && line.next() ? debug(line, offset) : null;
    }
    if (!reads && (line.is("NS") || line.is("EX"))) {
      return line.is("EX") ? Reply.EXISTS : Reply.NOT_STORED;
    }
    Reply reply = new Reply(Reply.Status.OK);
    if (line.is("VA") && (reads || verb.isArithmetic()) && line.nextUnsigned()) {
      reply.hasValue = true;
      reply.size = line.number();
    } else if (!line.is("HD")) {
      return null;
    }
    while (line.next()) {
      long number = line.signed(1) || line.unsigned(1) ? line.number() : 0;
      switch (line.at(0)) {
        case 'c' -> reply.cas = offset.toClient(number);
        case 'f' -> reply.flags = (int) number;
        case 't' -> reply.ttl = number;
        case 's' -> reply.size = reply.hasValue ? reply.size : number;
        case 'l' -> reply.lastAccess = number;
        case 'h' -> reply.fetched = number;
        case 'W' -> reply.won = true;
        case 'X' -> reply.stale = true;
        case 'Z' -> reply.recaching = true;
        default -> {}
      }
    }
    return reply;
  }

  private static Reply debug(Line line, CasOffset offset) {
    StringBuilder fields = new StringBuilder();
    do {
      String field = " " + line.word();
      boolean token = field.startsWith(CAS_FIELD) && line.unsigned(CAS_FIELD.length() - 1);
      fields.append(token ? CAS_FIELD + offset.toClient(line.number()) : field);
    } while (line.next());
    return Reply.withText(Reply.Status.OK, fields.substring(1));
  }
}
