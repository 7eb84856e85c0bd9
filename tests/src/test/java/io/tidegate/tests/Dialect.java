package io.tidegate.tests;

import io.tidegate.rig.Wire;
import java.util.List;
import java.util.function.ToLongFunction;

/** One protocol, as the differential test speaks it: random requests, and comparable replies. */
interface Dialect {
  /**
   * A reply without what may differ.
   *
   * @param key whose CAS token this is, where the reply says so; otherwise empty
   * @param cas its CAS token, or 0
   */
  record Reply(String shape, String key, long cas) {}

  /** A request, given how to look up the token that one side last returned for a key. */
  interface Request {
    String encode(ToLongFunction<String> tokens);
  }

  /** Requests to pipeline. The last one marks the end. */
  List<Request> batch();

  /** Reads the replies to a batch. */
  List<Reply> replies(Wire wire);
}
