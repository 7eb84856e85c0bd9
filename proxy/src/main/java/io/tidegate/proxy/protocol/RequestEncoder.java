package io.tidegate.proxy.protocol;

import java.util.Base64;

/** Writes a request as memcached reads it: as a text command if it came as one, else as meta. */
final class RequestEncoder {
  private RequestEncoder() {}

  static void write(Request request, CasOffset offset, Output out) {
    if (request.options == null) {
      text(request, offset, out);
    } else {
      meta(request, request.options, offset, out);
    }
    out.crlf();
    if (request.verb.stores()) {
      out.put(request.value).crlf();
    }
  }

  private static void text(Request request, CasOffset offset, Output out) {
    Verb verb = request.verb;
    switch (verb) {
      case GET -> out.put("gets");
      case GAT -> out.put("gats ").signed(request.ttl);
      default -> out.put(request.hasCas ? "cas" : verb.label());
    }
    if (request.key.length > 0) {
      out.put(' ').put(request.key);
    }
    if (verb.stores()) {
      out.put(' ').unsigned(Integer.toUnsignedLong(request.flags)).put(' ').signed(request.ttl);
      out.put(' ').unsigned(request.value.length);
      if (request.hasCas) {
        out.put(' ').unsigned(offset.toNode(request.cas));
      }
    } else if (verb.isArithmetic()) {
      out.put(' ').unsigned(request.delta);
    } else if (verb == Verb.TOUCH || verb == Verb.FLUSH_ALL) {
      out.put(' ').signed(request.ttl);
    }
  }

  private static void meta(Request request, String options, CasOffset offset, Output out) {
    Verb verb = request.verb;
    boolean text = Keys.isText(request.key);
    out.put(
        switch (verb) {
          case GET -> "mg ";
          case DELETE -> "md ";
          case INCR, DECR -> "ma ";
          case DEBUG -> "me ";
          default -> "ms ";
        });
    out.put(text ? request.key : Base64.getEncoder().encode(request.key));
    if (verb.stores()) {
      out.put(' ').unsigned(request.value.length);
      out.put(" F").unsigned(Integer.toUnsignedLong(request.flags)).put(" T").signed(request.ttl);
    } else if (verb.isArithmetic()) {
      out.put(" D").unsigned(request.delta);
    }
    out.put(text ? "" : " b").put(options);
    // A read always asks for what tells a claim from a value.
    out.put(
        switch (verb) {
          case GET -> " f s c";
          case SET, INCR -> " c";
          case ADD -> " ME c";
          case REPLACE -> " MR c";
          case APPEND -> " MA c";
          case PREPEND -> " MP c";
          case DECR -> " MD c";
          default -> "";
        });
    if (request.hasCas) {
      out.put(" C").unsigned(offset.toNode(request.cas));
    }
  }
}
