package io.tidegate.view.cluster.hazelcast;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import com.hazelcast.cluster.Member;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.IExecutorService;
import com.hazelcast.core.LifecycleEvent.LifecycleState;
import com.hazelcast.topic.ITopic;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One running Hazelcast instance. Every message goes straight to its recipient, never by way of a
 * partition's owner, so a paused or foreign member delays nobody else's.
 */
final class Session {
  /** How long the topic of a light client that has gone is kept, in case it is back. */
  private static final long KEEP_TOPIC = TimeUnit.MINUTES.toNanos(5);

  private final HazelcastInstance instance;
  private final boolean isMember;
  private final IExecutorService executor;
  private volatile boolean merging;
  private volatile String self = "";
  private volatile List<String> ids = List.of();

  // Owned by the sending thread.
  private final Map<String, Long> topics = new HashMap<>();
  private Map<String, Member> members = Map.of();
  private Set<String> clients = Set.of();

  Session(HazelcastInstance instance, boolean isMember) {
    this.instance = instance;
    this.isMember = isMember;
    executor = instance.getExecutorService(Lockdown.EXECUTOR);
    instance
        .getLifecycleService()
        .addLifecycleListener(event -> merging = event.getState() == LifecycleState.MERGING);
    refresh();
    if (!isMember) {
      topic(self).addMessageListener(message -> message.getMessageObject().call());
    }
  }

  String self() {
    return self;
  }

  /** While it merges into another cluster, a member sees only itself. */
  List<String> members() {
    return merging ? List.of() : ids;
  }

  boolean isRunning() {
    return merging || instance.getLifecycleService().isRunning();
  }

  void refresh() {
    Map<String, Member> now = new LinkedHashMap<>();
    instance
        .getCluster()
        .getMembers()
        .forEach(member -> now.put(member.getUuid().toString(), member));
    members = now;
    self = instance.getLocalEndpoint().getUuid().toString();
    ids = List.copyOf(now.keySet());
    if (isMember) {
      clients =
          instance.getClientService().getConnectedClients().stream()
              .map(client -> String.valueOf(client.getUuid()))
              .collect(Collectors.toSet());
      forgetClients();
    }
  }

  /** Returns what completes on arrival, where Hazelcast tells. */
  @Nullable Future<?> send(String to, byte[] bytes) {
    Member member = members.get(to);
    if (member != null) {
      return executor.submitToMember(new Delivery(to, bytes), member);
    }
    if (clients.contains(to)) {
      topics.put(to, System.nanoTime());
      topic(to).publish(new Delivery(to, bytes));
    }
    return null;
  }

  void close() {
    instance.getLifecycleService().terminate();
  }

  private void forgetClients() {
    for (String client : List.copyOf(Sets.difference(topics.keySet(), clients))) {
      if (System.nanoTime() - requireNonNull(topics.get(client)) > KEEP_TOPIC) {
        topics.remove(client);
        topic(client).destroy();
      }
    }
  }

  private ITopic<Delivery> topic(String client) {
    return instance.getTopic("to-" + client);
  }
}
