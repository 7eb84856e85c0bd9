package io.tidegate.proxy.security;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.ssl.SslHandler;
import io.tidegate.config.Address;
import io.tidegate.config.SecurityConfig;
import io.tidegate.config.TlsFiles;
import io.tidegate.proxy.metrics.ClientCount;
import io.tidegate.proxy.metrics.Tally;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;

/** Puts what the config asks of clients in front of their connections. Safe for any thread. */
public final class Door {
  /** How long a client has for its handshake and its login together. */
  static final Duration PATIENCE = Duration.ofSeconds(10);

  /** A handshake can hold some tens of kilobytes, which no limit on buffers sees. */
  private static final int MAX_STRANGERS = 2048;

  private static final System.Logger LOG = System.getLogger(Door.class.getName());

  private final Supplier<SecurityConfig> config;
  private final Keyring keyring;
  private final AtomicInteger strangers = new AtomicInteger();
  private final AtomicLong nextWarning = new AtomicLong(System.nanoTime());

  public Door(Supplier<SecurityConfig> config, Keyring keyring) {
    this.config = config;
    this.keyring = keyring;
  }

  /**
   * Guards a new connection, on its event loop and before it is read from.
   *
   * @param listener the address in the config that it came in on
   * @return false if it must be closed, since too many others are still on their way in
   */
  @SuppressWarnings("FutureReturnValueIgnored") // addListener returns the same future.
  public boolean guard(ChannelPipeline pipeline, Address listener, Tally<ClientCount> tally) {
    SecurityConfig now = config.get();
    TlsFiles files = now.tls();
    boolean encrypts = files != null && !now.plain().contains(listener);
    if (!encrypts && now.users().isEmpty()) {
      return true;
    }
    SSLEngine engine =
        encrypts && strangers.get() < MAX_STRANGERS
            ? keyring.towardClient(requireNonNull(files))
            : null;
    if (encrypts && engine == null) {
      return false;
    }
    Visit visit = new Visit(this, pipeline.channel(), tally);
    if (!now.users().isEmpty()) {
      pipeline.addFirst(new LoginHandler(new Login(() -> config.get().users()), visit));
    }
    if (engine != null) {
      SslHandler tls = new SslHandler(engine);
      tls.setHandshakeTimeoutMillis(0);
      pipeline.addFirst(tls, new TlsEvents(visit, now.users().isEmpty()));
      strangers.incrementAndGet();
      visit.over.addListener(done -> strangers.decrementAndGet());
    }
    return true;
  }

  /** Logs at most one refusal a second, since anyone who can connect can cause them. */
  void warn(Channel client, String why) {
    long due = nextWarning.get();
    long now = System.nanoTime();
    if (now - due >= 0 && nextWarning.compareAndSet(due, now + TimeUnit.SECONDS.toNanos(1))) {
      LOG.log(System.Logger.Level.WARNING, "refused client {0}: {1}", client.remoteAddress(), why);
    }
  }
}
