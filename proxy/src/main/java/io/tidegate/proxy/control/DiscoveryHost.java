package io.tidegate.proxy.control;

import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.migrator.link.Access;
import io.tidegate.proxy.discovery.Discoveries;
import io.tidegate.view.LocalAgreement;
import io.tidegate.view.View;
import java.net.InetAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Lends discovery the proxy's resolver, certificates and views. */
record DiscoveryHost(Pools pools, Config atStart, Runnable onChange) implements Discoveries.Host {
  @Override
  public CompletableFuture<List<InetAddress>> resolve(String name) {
    return pools.names().all(name);
  }

  @Override
  public Access access(PoolConfig pool, Address endpoint) {
    return pools.keyring().access(pool, endpoint);
  }

  @Override
  public List<Address> listen() {
    return atStart.listen();
  }

  @Override
  public @Nullable List<Server> serving(String pool) {
    RunningPool running = pools.running().get(pool);
    return running == null ? null : running.steering().target().servers();
  }

  @Override
  public @Nullable List<Server> stored(String pool) {
    View view = LocalAgreement.stored(pool, atStart.stateDir());
    return view == null ? null : view.to().spec().servers();
  }

  @Override
  public void changed() {
    onChange.run();
  }
}
