package io.tidegate.tests;

import io.tidegate.rig.Wire;
import io.tidegate.tests.Dialect.Reply;
import io.tidegate.tests.Dialect.Request;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** One side of a comparison: a connection, and the last CAS token it was given for each key. */
final class Speaker {
  private static final long NO_TOKEN = 987_654_321;

  private final Dialect dialect;
  private final Wire wire;
  private final Map<String, Long> tokens = new HashMap<>();

  Speaker(Dialect dialect, Wire wire) {
    this.dialect = dialect;
    this.wire = wire;
  }

  /** The bytes of a batch, with this side's tokens. */
  String encode(List<Request> batch) {
    return batch.stream()
        .map(request -> request.encode(key -> tokens.getOrDefault(key, NO_TOKEN)))
        .collect(Collectors.joining());
  }

  void send(String bytes) {
    wire.send(bytes);
  }

  /** Reads the replies to a batch, and keeps their tokens. */
  List<Reply> receive() {
    List<Reply> replies = dialect.replies(wire);
    replies.stream().filter(r -> r.cas() != 0).forEach(r -> tokens.put(r.key(), r.cas()));
    return replies;
  }
}
