package io.tidegate.proxy.protocol;

import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Matches a node's replies to the calls that were sent. A call is answered only with a value that
 * has arrived whole and, where the reply names a key, only if it names the call's.
 */
final class ReplyReader {
  private static final int MAX_LINE = 8 << 10;
  private static final int MAX_STATS = 10_000;

  private final ArrayDeque<Call> sent;
  private final CasOffset offset;
  private final LongSupplier maxValue;
  private final Conversation.Observer observer;
  private final Spares spares;
  private final Line line = new Line();

  /** The bytes of the value being read that are still to come, or -1 between values. */
  private long missing = -1;

  /** The value being read, or null if it is being skipped. */
  private byte @Nullable [] value;

  private int length;

  /** Whether the value is being read into a spare array. */
  private boolean spare;

  private int flags;
  private long cas;

  /** A request's reply, while its value, its statistics or its {@code END} are still to come. */
  private @Nullable Reply partial;

  /** Whether a merged get's last key was a hit, so that only its {@code END} is left. */
  private boolean endDue;

  ReplyReader(
      ArrayDeque<Call> sent,
      CasOffset offset,
      LongSupplier maxValue,
      Spares spares,
      Conversation.Observer observer) {
    this.spares = spares;
    this.sent = sent;
    this.offset = offset;
    this.maxValue = maxValue;
    this.observer = observer;
  }

  void reset() {
    missing = -1;
    value = null;
    partial = null;
    endDue = false;
  }

  void read(Input in) throws OutOfStepException {
    while (missing < 0 ? readLine(in) : readValue(in)) {
      line.release();
    }
  }

  void fill(int available, Conversation.Source source) {
    if (value != null && missing > 0) {
      int count = (int) Math.min(missing, available);
      source.moveTo(value, length - (int) missing, count);
      missing -= count;
    }
  }

  private boolean readLine(Input in) throws OutOfStepException {
    int newline = in.newline();
    if ((newline < 0 ? in.remaining() : newline - in.position) > MAX_LINE) {
      throw new OutOfStepException("a line that does not end");
    }
    if (newline < 0) {
      return false;
    }
    line.take(in, newline);
    line.next();
    Call call = sent.peek();
    if (endDue || call == null) {
      require(endDue && line.is("END"));
      endDue = false;
    } else if (call.request == null) {
      readMerged();
    } else {
      readReply(call.request);
    }
    return true;
  }

  private void readMerged() throws OutOfStepException {
    boolean hit = line.is("VALUE");
    require(hit ? line.next() : line.is("END"));
    // Hits come in the order asked, so the keys before this one were misses.
    while (!hit || !line.is(sent.element().key)) {
      require(!hit || !sent.element().last);
      Call missed = takeKey();
      missed.answer(null);
      if (missed.last) {
        return;
      }
    }
    readValueHeader();
  }

  private void readReply(Request request) throws OutOfStepException {
    boolean text = request.options == null;
    if (request.verb == Verb.STATS && (line.is("STAT") || line.is("END"))) {
      readStat();
    } else if (partial != null) {
      require(line.is("END"));
      reply(partial);
    } else if (text && (request.verb == Verb.GET || request.verb == Verb.GAT) && line.is("VALUE")) {
      require(line.next() && line.is(request.key));
      readValueHeader();
    } else {
      Reply reply = ReplyLines.parse(line, request, offset);
      if (reply.hasValue) {
        partial = reply;
        expectValue(reply.size);
      } else {
        reply(reply.hidingClaim());
      }
    }
  }

  private void readStat() throws OutOfStepException {
    if (partial == null) {
      partial = new Reply(Reply.Status.OK);
      partial.stats = new LinkedHashMap<>();
    }
    if (line.is("END")) {
      reply(partial);
      return;
    }
    require(line.next() && partial.stats.size() < MAX_STATS);
    String name = line.word();
    line.next();
    partial.stats.put(name, line.rest());
  }

  private void readValueHeader() throws OutOfStepException {
    require(line.nextUnsigned());
    flags = (int) line.number();
    require(line.nextUnsigned());
    long size = line.number();
    cas = line.nextUnsigned() ? offset.toClient(line.number()) : 0;
    expectValue(size);
  }

  private void expectValue(long size) throws OutOfStepException {
    require(size >= 0 && size <= Integer.MAX_VALUE);
    missing = size;
    length = (int) size;
    spare = Spares.suit(size) && sent.element().request == null;
    if (size > maxValue.getAsLong()) {
      value = null;
    } else {
      value = spare ? spares.take(length) : new byte[length];
    }
  }

  private boolean readValue(Input in) throws OutOfStepException {
    byte[] data = value;
    int count = (int) Math.min(missing, in.remaining());
    if (data != null) {
      System.arraycopy(in.bytes, in.position, data, length - (int) missing, count);
    }
    in.position += count;
    missing -= count;
    if (missing > 0 || in.remaining() < 2) {
      return false;
    }
    if (in.bytes[in.position] != '\r' || in.bytes[in.position + 1] != '\n') {
      throw new OutOfStepException("a value longer than announced");
    }
    in.position += 2;
    missing = -1;
    value = null;
    if (sent.element().request == null) {
      Call call = takeKey();
      if (data != null && spare) {
        call.lend(new Loan(flags, cas, data, length));
        spares.giveBack(data);
      } else {
        call.answer(data == null ? null : new Item(flags, cas, data));
      }
      endDue = call.last;
    } else if (partial == null) {
      partial = data == null ? Reply.MISS : Reply.found(new Item(flags, cas, data), -1);
    } else if (data == null) {
      reply(Reply.MISS);
    } else {
      partial.value = data;
      reply(partial.hidingClaim());
    }
    return true;
  }

  private Call takeKey() {
    Call call = sent.remove();
    if (call.last) {
      observer.answered(call.queuedAt);
    }
    return call;
  }

  private void reply(Reply reply) {
    partial = null;
    Call call = sent.remove();
    observer.answered(call.queuedAt);
    call.reply(reply);
  }

  private void require(boolean expected) throws OutOfStepException {
    if (!expected) {
      throw new OutOfStepException(line.rest());
    }
  }
}
