package io.tidegate.view.cluster;

import io.tidegate.view.Board;
import io.tidegate.view.cluster.Message.Notice;
import io.tidegate.view.cluster.Message.Notices;
import io.tidegate.view.cluster.Message.Report;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** One pool's board in a cluster. Reports go to the leader, and values come with its beats. */
final class SharedBoard implements Board {
  /** The topic of {@link Coordination#status}. */
  static final String STATUS = "";

  private static final System.Logger LOG = System.getLogger(Cluster.class.getName());

  private final Cluster cluster;
  private final String pool;
  private final Map<String, BiConsumer<String, byte[]>> listeners = new ConcurrentHashMap<>();
  private volatile Notices notices = new Notices(0, List.of());

  SharedBoard(Cluster cluster, String pool) {
    this.cluster = cluster;
    this.pool = pool;
  }

  @Override
  public void report(String topic, byte[] report) {
    if (fits(topic, report)) {
      cluster.post.scheduler.execute(() -> cluster.tell(new Report(pool, topic, report)));
    }
  }

  @Override
  public void onReport(String topic, BiConsumer<String, byte[]> listener) {
    listeners.put(topic, listener);
  }

  @Override
  public void share(String topic, byte[] value) {
    if (fits(topic, value)) {
      cluster.post.scheduler.execute(
          () -> {
            Leader leader = cluster.leading();
            if (leader != null) {
              leader.share(pool, topic, value);
            }
          });
    }
  }

  @Override
  public byte @Nullable [] shared(String topic) {
    return notices.values().stream()
        .filter(notice -> notice.topic().equals(topic))
        .map(Notice::value)
        .findFirst()
        .orElse(null);
  }

  long version() {
    return notices.version();
  }

  void take(Notices latest) {
    notices = latest;
  }

  void hear(String from, Report report) {
    listeners.getOrDefault(report.topic(), (proxy, bytes) -> {}).accept(from, report.bytes());
  }

  private boolean fits(String topic, byte[] bytes) {
    if (bytes.length > MAX_BYTES) {
      LOG.log(Level.WARNING, "pool {0}: a message about {1} is too large to send", pool, topic);
    }
    return bytes.length <= MAX_BYTES;
  }
}
