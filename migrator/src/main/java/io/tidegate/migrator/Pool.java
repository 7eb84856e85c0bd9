package io.tidegate.migrator;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.view.Agreement;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import io.tidegate.view.View;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** What every part of one coordinator shares. Safe for any thread. */
final class Pool {
  private static final System.Logger LOG = System.getLogger(Coordinator.class.getName());

  final Agreement agreement;
  final Environment environment;
  final Tally tally = new Tally();

  /** Why each node that is kept out by TLS or a login is. */
  final Map<Address, String> refusals = new ConcurrentHashMap<>();

  private final Predicate<byte[]> routedHere;
  private volatile PoolConfig config;
  private volatile Layout.Spec wanted;
  private volatile @Nullable String warning;

  Pool(
      PoolConfig config,
      Agreement agreement,
      Predicate<byte[]> routedHere,
      Environment environment) {
    this.config = config;
    this.agreement = agreement;
    this.routedHere = routedHere;
    this.environment = environment;
    wanted = Layout.Spec.of(config, agreement.view().to().spec().overrides());
  }

  PoolConfig config() {
    return config;
  }

  synchronized void configure(PoolConfig next) {
    config = next;
    override(UnaryOperator.identity());
  }

  /** The layout to head for: the config's, with the overrides of the self-tuning loops. */
  Layout.Spec wanted() {
    return wanted;
  }

  synchronized void override(UnaryOperator<Overrides> change) {
    wanted = Layout.Spec.of(config, change.apply(wanted.overrides()));
  }

  View view() {
    return agreement.view();
  }

  /** Whether the key is this pool's. Another pool may keep its keys on the same nodes. */
  boolean owns(byte[] key) {
    return routedHere.test(key);
  }

  Scheduler control() {
    return environment.control();
  }

  Duration now() {
    return control().now();
  }

  boolean hasReached(Duration time) {
    return now().compareTo(time) >= 0;
  }

  void log(Level level, String message) {
    LOG.log(level, "Pool " + config.name() + ": " + message);
  }

  /** Logs a problem, and shows it in the status until the next transition begins. */
  void warn(String message) {
    if (!message.equals(warning)) {
      log(Level.WARNING, message);
    }
    warning = message;
  }

  void warn(String message, Throwable bug) {
    LOG.log(Level.ERROR, "Pool " + config.name() + ": " + message, bug);
    warning = message + ": " + bug;
  }

  @Nullable String warning() {
    return warning;
  }

  void clearWarning() {
    warning = null;
  }

  static String reason(Throwable failure) {
    Throwable cause =
        failure instanceof CompletionException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    return Objects.requireNonNullElse(cause.getMessage(), cause.getClass().getSimpleName());
  }
}
