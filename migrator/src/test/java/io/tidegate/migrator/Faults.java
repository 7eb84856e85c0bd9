package io.tidegate.migrator;

import io.tidegate.config.Address;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.link.NodeLink;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;

/** The real environment, with a hook before every call to a node. */
final class Faults implements Environment {
  private final Environment real =
      Environment.system("test", node -> null, node -> Access.OPEN, () -> 0);

  /** Nodes that cannot be reached, but keep their data. */
  final Set<Address> cut = ConcurrentHashMap.newKeySet();

  /** Given a node and a method's name, returns a result to give instead of calling it, or null. */
  volatile BiFunction<Address, String, Object> hook = (node, call) -> null;

  volatile double latency;

  @Override
  public NodeLink link(Address node, Duration timeout) {
    NodeLink link = real.link(node, timeout);
    return (NodeLink)
        Proxy.newProxyInstance(
            NodeLink.class.getClassLoader(),
            new Class<?>[] {NodeLink.class},
            (proxy, method, arguments) -> {
              Object instead = hook.apply(node, method.getName());
              if (cut.contains(node) && !method.getName().equals("close")) {
                throw new IOException("cut off");
              }
              try {
                return instead != null ? instead : method.invoke(link, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }

  @Override
  public Scheduler control() {
    return real.control();
  }

  @Override
  public Executor worker() {
    return real.worker();
  }

  @Override
  public Executor probes() {
    return real.probes();
  }

  @Override
  public void sleep(Duration time) {
    real.sleep(time);
  }

  @Override
  public long unixSeconds() {
    return real.unixSeconds();
  }

  @Override
  public double clientLatency() {
    return latency;
  }

  @Override
  public void close() {
    real.close();
  }
}
