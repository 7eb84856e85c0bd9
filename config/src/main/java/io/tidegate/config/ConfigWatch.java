package io.tidegate.config;

import io.tidegate.config.Saves.Content;
import io.tidegate.config.Saves.Text;
import io.tidegate.config.Saves.Unreadable;
import io.vertx.config.ConfigRetriever;
import io.vertx.config.ConfigRetrieverOptions;
import io.vertx.config.ConfigStoreOptions;
import io.vertx.core.Vertx;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Follows a config file. It is scanned by path and compared by content, so a rename or a symlink
 * swap is a save like any other. The callbacks run on worker threads, one at a time.
 */
public final class ConfigWatch implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(ConfigWatch.class.getName());
  private static final long SCAN_MILLIS = 100;
  private static final String BYTES = "bytes";

  private final Vertx vertx;
  private final Path file;
  private final ConfigRetriever retriever;
  private final Consumer<Config> onChange;
  private final Consumer<String> onError;
  private volatile boolean closed;

  // Guarded by this.
  private final Saves saves = new Saves();

  /** What onChange last heard; null after an error, so that any valid file is news. */
  private @Nullable Config reported;

  private ConfigWatch(
      Vertx vertx, Path file, Config current, Consumer<Config> onChange, Consumer<String> onError) {
    this.vertx = vertx;
    this.file = file;
    this.reported = current;
    this.onChange = onChange;
    this.onError = onError;
    // Raw bytes, because errors need the lines that a parsed JsonObject has lost.
    JsonObject store =
        JsonObject.of(
            "path", file.toAbsolutePath().toString(), "raw.key", BYTES, "raw.type", "binary");
    retriever =
        ConfigRetriever.create(
            vertx,
            new ConfigRetrieverOptions()
                .setScanPeriod(0)
                .addStore(
                    new ConfigStoreOptions().setType("file").setFormat("raw").setConfig(store)));
  }

  /**
   * Starts to watch. It reads the file once, so don't call it on an event loop.
   *
   * @param onChange gets each valid save that differs from the last, and the first after an error
   * @param onError gets the problems of a file that is invalid, empty or missing, once a save
   */
  public static ConfigWatch start(
      Vertx vertx, Path file, Config current, Consumer<Config> onChange, Consumer<String> onError) {
    ConfigWatch watch = new ConfigWatch(vertx, file, current, onChange, onError);
    watch.adopt(watch.readNow());
    watch.scanSoon();
    return watch;
  }

  /**
   * Whether the file holds a save that neither callback has finished with. It reads the file, and
   * so is true from the moment of the save; don't call it on an event loop.
   */
  public boolean pending() {
    Content content = readNow();
    synchronized (this) {
      return !saves.isFinished(content);
    }
  }

  /** Stops watching. A callback that has begun runs to its end. */
  @Override
  public void close() {
    closed = true;
    retriever.close();
  }

  private synchronized void adopt(Content content) {
    try {
      if (parse(content).equals(reported)) {
        saves.finish(content);
      }
    } catch (ConfigException e) {
      LOG.log(
          System.Logger.Level.DEBUG, "The config changed during start-up; a scan will judge it");
    }
  }

  /** Each scan schedules the next, so that a slow disk or callback never piles them up. */
  private void scanSoon() {
    if (!closed) {
      vertx.setTimer(SCAN_MILLIS, timer -> scan());
    }
  }

  private void scan() {
    if (closed) {
      return;
    }
    retriever
        .getConfig()
        .otherwiseEmpty()
        .compose(scanned -> vertx.executeBlocking(() -> observe(contentOf(scanned)), false))
        .onComplete(done -> scanSoon());
  }

  private Content contentOf(@Nullable JsonObject scanned) {
    byte[] bytes = scanned == null ? null : scanned.getBinary(BYTES);
    try {
      // Where the store failed, reading the file directly names the cause.
      return new Text(ConfigFile.decode(bytes == null ? ConfigFile.load(file) : bytes, file));
    } catch (ConfigException e) {
      return new Unreadable(e.getMessage());
    }
  }

  private Content readNow() {
    return contentOf(null);
  }

  private synchronized boolean observe(Content content) {
    if (closed || !saves.completes(content, System.nanoTime())) {
      return false;
    }
    try {
      Config config = parse(content);
      if (!config.equals(reported)) {
        reported = config;
        onChange.accept(config);
      }
    } catch (ConfigException e) {
      refuse(e.getMessage());
    } catch (RuntimeException e) {
      LOG.log(System.Logger.Level.ERROR, "Applying the config failed", e);
      refuse(Printable.escape(file + ": could not be applied: " + e));
    }
    return true;
  }

  private void refuse(String why) {
    reported = null;
    onError.accept(why);
  }

  private Config parse(Content content) throws ConfigException {
    if (content instanceof Text saved) {
      return ConfigReader.parse(saved.text(), file.toString());
    }
    throw new ConfigException(((Unreadable) content).why());
  }
}
