package io.tidegate.config;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Decides, from what successive scans saw, when a file has been written to its end. Half a server
 * list is still valid YAML, so validity proves nothing: the content has to hold still.
 */
final class Saves {
  static final Duration QUIET = Duration.ofMillis(500);

  /** The wait for text that breaks off within one of the previous save's lines. */
  static final Duration QUIET_IF_CUT = Duration.ofSeconds(10);

  /** What one scan found. */
  sealed interface Content {}

  record Text(String text) implements Content {}

  record Unreadable(String why) implements Content {}

  private @Nullable Content finished;
  private @Nullable Content latest;
  private String previousText = "";
  private long dueNanos;

  /** Whether this scan is the one that shows a new save to be complete. */
  boolean completes(Content content, long nowNanos) {
    if (!content.equals(latest)) {
      latest = content;
      dueNanos = nowNanos + (looksCut(content) ? QUIET_IF_CUT : QUIET).toNanos();
    }
    if (isFinished(content) || nowNanos - dueNanos < 0) {
      return false;
    }
    finish(content);
    return true;
  }

  void finish(Content content) {
    finished = content;
    if (content instanceof Text saved && !saved.text().isBlank()) {
      previousText = saved.text();
    }
  }

  boolean isFinished(Content content) {
    return content.equals(finished);
  }

  private boolean looksCut(Content content) {
    if (!(content instanceof Text saved)) {
      return false;
    }
    String tail = saved.text().substring(saved.text().lastIndexOf('\n') + 1).stripTrailing();
    // A cut in JSON can't go unnoticed, so its error need not wait.
    return !tail.isEmpty()
        && !saved.text().stripLeading().startsWith("{")
        && previousText.lines().anyMatch(line -> line.startsWith(tail))
        && previousText.lines().map(String::stripTrailing).noneMatch(tail::equals);
  }
}
