package io.tidegate.proxy.protocol;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/**
 * What is said to one node, in order: the calls that wait, the calls that were sent, and the reply
 * being read. Neighbouring gets, whoever asked for them, go out as one. Owned by one event loop.
 */
public final class Conversation {
  private static final int MAX_MERGED_KEYS = 4096;

  private final CasOffset offset;
  private final ReplyReader reader;
  private final ArrayDeque<Call> waiting = new ArrayDeque<>();
  private final ArrayDeque<Call> sent = new ArrayDeque<>();
  private boolean speaksMeta = true;

  /** Is told of each transaction that a node has answered. */
  public interface Observer {
    void answered(long queuedAt);
  }

  /** Bytes that have arrived from the node. */
  public interface Source {
    void moveTo(byte[] target, int at, int count);
  }

  /** Values above {@code maxValue} bytes are skipped, and read as misses. */
  public Conversation(CasOffset offset, LongSupplier maxValue, Spares spares, Observer observer) {
    this.offset = offset;
    this.reader = new ReplyReader(sent, offset, maxValue, spares, observer);
  }

  public void add(Lookup lookup, int index, long now) {
    waiting.add(new Call(lookup, index, now));
  }

  public void add(Request request, Consumer<Reply> replier, long now) {
    waiting.add(new Call(request, replier, now));
  }

  public boolean hasWaiting() {
    return !waiting.isEmpty();
  }

  public boolean isIdle() {
    return waiting.isEmpty() && sent.isEmpty();
  }

  /** When the oldest unanswered call was queued. There must be one. */
  public long oldest() {
    return (sent.isEmpty() ? waiting : sent).element().queuedAt;
  }

  /**
   * Opens a new connection by asking for the version, and runs {@code ready} on the answer. Nothing
   * else may be sent before: a memcached too old for {@code ms} would run its value as commands.
   */
  public void greet(Output out, long now, Runnable ready) {
    Request version = new Request(Verb.VERSION, Request.NOTHING);
    Consumer<Reply> replier =
        reply -> {
          if (reply.isOk()) {
            speaksMeta = !reply.text.matches("(0\\.|1\\.[0-5]\\.|1\\.6\\.\\d(\\D|$)).*");
            ready.run();
          }
        };
    Call call = new Call(version, replier, now);
    call.retried = true;
    sent.add(call);
    RequestEncoder.write(version, offset, out);
  }

  /** Writes every waiting call, and returns how many keys that named. */
  public int writeTo(Output out) {
    int before = sent.size();
    for (Call call = waiting.peek(); call != null; call = waiting.peek()) {
      Request request = call.request;
      if (request == null) {
        writeGet(out);
      } else if (request.options != null && !speaksMeta) {
        waiting.remove().reply(Reply.NO_META);
      } else {
        sent.add(waiting.remove());
        RequestEncoder.write(request, offset, out);
      }
    }
    return sent.size() - before;
  }

  /** Takes what belongs to a value that is half read. The input must be empty. */
  public void fill(int available, Source source) {
    reader.fill(available, source);
  }

  /** Answers the calls whose replies have arrived whole, and returns whether there were any. */
  public boolean read(Input in) throws OutOfStepException {
    int before = sent.size();
    reader.read(in);
    return sent.size() < before;
  }

  /**
   * Handles a connection that broke. A read that was sent is asked once more, unless it could then
   * see a write that followed it. A write that was sent may have run, so it is never repeated.
   */
  public void broke(Reply failure) {
    reader.reset();
    ArrayDeque<Call> failed = new ArrayDeque<>();
    // The node may have restarted and be counting its tokens from one again.
    waiting.removeIf(call -> call.request != null && call.request.hasCas && failed.add(call));
    Set<ByteBuffer> writtenLater = new HashSet<>();
    for (Call call = sent.pollLast(); call != null; call = sent.pollLast()) {
      ByteBuffer key = ByteBuffer.wrap(call.key);
      if (call.mutates()) {
        writtenLater.add(key);
      }
      if (call.retried || writtenLater.contains(key)) {
        failed.addFirst(call);
      } else {
        call.retried = true;
        waiting.addFirst(call);
      }
    }
    failed.forEach(call -> call.fail(failure));
  }

  /** Fails every call, sent or not. */
  public void failAll(Reply failure) {
    reader.reset();
    List<Call> failed = new ArrayList<>(sent);
    List<Call> unsent = new ArrayList<>(waiting);
    sent.clear();
    waiting.clear();
    failed.forEach(call -> call.fail(failure));
    Reply refusal = Reply.withText(failure.status, failure.text);
    refusal.unsent = true;
    unsent.forEach(call -> call.fail(refusal));
  }

  private void writeGet(Output out) {
    int count = 0;
    boolean withCas = false;
    for (Call call : waiting) {
      if (call.lookup == null || count == MAX_MERGED_KEYS) {
        break;
      }
      withCas |= call.lookup.wantsCas();
      count++;
    }
    out.put(withCas ? "gets" : "get");
    while (count > 0) {
      Call call = waiting.remove();
      call.last = --count == 0;
      out.put(' ').put(call.key);
      sent.add(call);
    }
    out.crlf();
  }
}
