package io.tidegate.proxy.security;

import static java.util.Objects.requireNonNull;

import com.google.common.net.InetAddresses;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.tidegate.config.AccessConfig;
import io.tidegate.config.Address;
import io.tidegate.config.Certificates;
import io.tidegate.config.Config;
import io.tidegate.config.DiscoveryConfig;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Secret;
import io.tidegate.config.TlsFiles;
import io.tidegate.migrator.link.Access;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/**
 * The certificates in use. Their files are compared by content twice a second; what loads serves
 * the connections that follow, and what doesn't is reported. Safe for any thread.
 */
public final class Keyring implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Keyring.class.getName());
  private static final long SCAN_MILLIS = 500;

  private final Map<TlsFiles, Entry> entries = new ConcurrentHashMap<>();
  private @Nullable ScheduledExecutorService scanner;

  /**
   * What is in use for one {@code tls} block.
   *
   * @param error why the files as they are now are not
   */
  public record Entry(TlsFiles files, Certificates loaded, Secret content, @Nullable String error) {
    /** The file that an operator knows the block by. */
    public String name() {
      return files.paths().isEmpty() ? "the JVM's authorities" : files.paths().get(0).toString();
    }
  }

  /** Loads the config's files, and keeps those it has. Blocks. */
  @SuppressWarnings("FutureReturnValueIgnored") // A scan reports its own failures.
  public synchronized void add(Config config) {
    for (TlsFiles files : filesOf(config)) {
      if (!entries.containsKey(files)) {
        try {
          Secret content = Certificates.content(files);
          entries.put(files, new Entry(files, load(files), content, null));
        } catch (IOException e) {
          throw new UncheckedIOException(e.getMessage(), e);
        }
      }
    }
    if (scanner == null && !entries.isEmpty()) {
      scanner =
          Executors.newSingleThreadScheduledExecutor(
              new ThreadFactoryBuilder().setDaemon(true).setNameFormat("tidegate-keyring").build());
      scanner.scheduleWithFixedDelay(this::scan, SCAN_MILLIS, SCAN_MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  /** Forgets the files of other configs. */
  public synchronized void keepOnly(Config config) {
    entries.keySet().retainAll(filesOf(config));
  }

  public List<Entry> entries() {
    return entries.values().stream().sorted(Comparator.comparing(Entry::name)).toList();
  }

  /** How to connect to one of a pool's nodes, or to its configuration endpoint. */
  public Access access(PoolConfig pool, Address node) {
    AccessConfig config = pool.access();
    TlsFiles files = config.tls();
    if (files == null || node.isUnix()) {
      return new Access(null, config.login());
    }
    return new Access(() -> towardNode(files, nameOf(pool, node)), config.login());
  }

  @Override
  public synchronized void close() {
    if (scanner != null) {
      scanner.shutdownNow();
    }
  }

  /** Null if the files have just left the config. */
  @Nullable SSLEngine towardClient(TlsFiles files) {
    Entry entry = entries.get(files);
    if (entry == null) {
      return null;
    }
    SSLEngine engine = entry.loaded().context().createSSLEngine();
    engine.setUseClientMode(false);
    engine.setNeedClientAuth(files.ca() != null);
    engine.setEnabledProtocols(protocols());
    return engine;
  }

  private SSLEngine towardNode(TlsFiles files, String name) {
    Entry entry = requireNonNull(entries.get(files), "its tls block has left the config");
    // With no port, no session is resumed: nodes may share a name, and each is verified afresh.
    SSLEngine engine = entry.loaded().context().createSSLEngine(name, -1);
    engine.setUseClientMode(true);
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    parameters.setProtocols(protocols());
    engine.setSSLParameters(parameters);
    return engine;
  }

  private static String[] protocols() {
    return new String[] {"TLSv1.3", "TLSv1.2"};
  }

  /** Always a name from the config or from discovery, never the address that it resolved to. */
  private static String nameOf(PoolConfig pool, Address node) {
    String name = pool.access().serverName();
    DiscoveryConfig discovery = pool.discovery();
    if (name == null) {
      boolean found =
          discovery != null
              && discovery.kind() == DiscoveryConfig.Kind.DNS
              && InetAddresses.isInetAddress(node.host());
      name = found ? requireNonNull(discovery).address().host() : node.host();
    }
    return name.endsWith(".") ? name.substring(0, name.length() - 1) : name;
  }

  private static Set<TlsFiles> filesOf(Config config) {
    return Stream.concat(
            Stream.ofNullable(config.security().tls()),
            config.pools().values().stream().flatMap(p -> Stream.ofNullable(p.access().tls())))
        .collect(Collectors.toSet());
  }

  private synchronized void scan() {
    for (Entry entry : List.copyOf(entries.values())) {
      entries.put(entry.files(), refreshed(entry));
    }
  }

  private static Entry refreshed(Entry old) {
    TlsFiles files = old.files();
    try {
      Secret content = Certificates.content(files);
      if (content.equals(old.content())) {
        return new Entry(files, old.loaded(), content, null);
      }
      Entry fresh = new Entry(files, load(files), content, null);
      LOG.log(Level.INFO, "reloaded {0}", files.paths());
      return fresh;
    } catch (IOException | RuntimeException e) {
      String error = String.valueOf(e.getMessage());
      if (!error.equals(old.error())) {
        LOG.log(Level.ERROR, "keeping the certificates in use: {0}", error);
      }
      return new Entry(files, old.loaded(), old.content(), error);
    }
  }

  private static Certificates load(TlsFiles files) throws IOException {
    Certificates loaded = Certificates.load(files);
    Instant expires = loaded.expires();
    if (expires != null && expires.isBefore(Instant.now())) {
      LOG.log(Level.WARNING, "a certificate in {0} expired at {1}", files.cert(), expires);
    }
    return loaded;
  }
}
