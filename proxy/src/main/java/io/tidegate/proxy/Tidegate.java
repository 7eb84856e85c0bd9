package io.tidegate.proxy;

import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.Version;
import io.tidegate.proxy.admin.AdminServer;
import io.tidegate.proxy.control.Names;
import io.tidegate.proxy.control.Proxy;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** A running proxy. */
public final class Tidegate implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Tidegate.class.getName());

  private final Vertx vertx;
  private final Proxy proxy;
  private final Address admin;

  private Tidegate(Vertx vertx, Proxy proxy, Address admin) {
    this.vertx = vertx;
    this.proxy = proxy;
    this.admin = admin;
  }

  /**
   * Starts a proxy that follows the config file, and returns once it accepts clients.
   *
   * @throws IOException if an address can't be bound, or the state directory can't be used
   */
  public static Tidegate start(Path configFile) throws ConfigException, IOException {
    Config config = ConfigReader.read(configFile);
    Vertx vertx = Vertx.vertx(options(config));
    Proxy proxy = null;
    try {
      proxy = new Proxy(vertx, configFile, config);
      proxy.start();
      Address admin = AdminServer.start(vertx, proxy, config.admin());
      LOG.log(
          System.Logger.Level.INFO,
          "Tidegate {0} listens on {1}, with its admin port on {2}",
          Version.current(),
          proxy.listening().stream().map(Address::toString).collect(Collectors.joining(", ")),
          admin);
      return new Tidegate(vertx, proxy, admin);
    } catch (IOException | RuntimeException e) {
      if (proxy != null) {
        proxy.stop();
      }
      vertx.close().await();
      throw e;
    }
  }

  /** The addresses that clients connect to, with the ports that were actually bound. */
  public List<Address> listening() {
    return proxy.listening();
  }

  public Address admin() {
    return admin;
  }

  /** Stops accepting, answers what has arrived, finishes pending invalidations, and stops. */
  @Override
  public void close() {
    if (proxy.stop()) {
      vertx.close().await();
    }
  }

  private static VertxOptions options(Config config) {
    VertxOptions options =
        new VertxOptions()
            .setPreferNativeTransport(true)
            // One more loop serves the admin port, the config watch and DNS.
            .setEventLoopPoolSize(config.threads() + 1)
            .setWorkerPoolSize(4)
            // Each scan of the config would start another of these threads, up to the limit.
            .setInternalBlockingPoolSize(2)
            .setAddressResolverOptions(Names.options(config.dns()));
    options.getFileSystemOptions().setClassPathResolvingEnabled(false).setFileCachingEnabled(false);
    return options;
  }
}
