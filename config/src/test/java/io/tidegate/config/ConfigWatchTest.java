package io.tidegate.config;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.vertx.core.Vertx;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConfigWatchTest {
  private final Vertx vertx = Vertx.vertx();
  private final BlockingQueue<String> events = new LinkedBlockingQueue<>();
  @TempDir private Path dir;

  @AfterEach
  void stop() {
    vertx.close().await();
  }

  private static String config(int threads) {
    return "threads: " + threads + "\npools: {main: {servers: [a]}}\n";
  }

  private ConfigWatch watch(Path file) throws ConfigException {
    return ConfigWatch.start(
        vertx,
        file,
        ConfigReader.read(file),
        config -> events.add("threads " + config.threads()),
        events::add);
  }

  private String next() throws InterruptedException {
    return events.poll(20, TimeUnit.SECONDS);
  }

  @Test
  void followsASaveAndARename() throws Exception {
    Path file = Files.writeString(dir.resolve("t.yaml"), config(1));
    try (ConfigWatch watch = watch(file)) {
      assertThat(watch.pending()).isFalse();
      Files.writeString(file, config(2));
      assertThat(watch.pending() || !events.isEmpty()).isTrue();
      assertThat(next()).isEqualTo("threads 2");
      assertThat(watch.pending()).isFalse();
      Files.move(Files.writeString(dir.resolve("new"), config(3)), file, ATOMIC_MOVE);
      assertThat(next()).isEqualTo("threads 3");
    }
  }

  @Test
  void followsASymlinkSwapAsKubernetesMakesIt() throws Exception {
    for (int version = 1; version <= 2; version++) {
      Path data = Files.createDirectory(dir.resolve("v" + version));
      Files.writeString(data.resolve("t.yaml"), config(version));
      Files.createSymbolicLink(dir.resolve("data" + version), data);
    }
    Path file = Files.createSymbolicLink(dir.resolve("t.yaml"), Path.of("data1/t.yaml"));
    try (ConfigWatch watch = watch(file)) {
      Files.move(dir.resolve("data2"), dir.resolve("data1"), ATOMIC_MOVE);
      assertThat(next()).isEqualTo("threads 2");
      assertThat(watch.pending()).isFalse();
    }
  }

  @Test
  void reportsBadFilesAndThenTheOldOneRestored() throws Exception {
    Path file = Files.writeString(dir.resolve("t.yaml"), config(1));
    try (ConfigWatch watch = watch(file)) {
      Files.writeString(file, config(0));
      assertThat(next()).contains("t.yaml:1: threads");
      Files.writeString(file, "");
      assertThat(next()).contains("empty");
      Files.delete(file);
      assertThat(next()).contains("no such file");
      assertThat(watch.pending()).isFalse();
      Files.writeString(file, config(1));
      assertThat(next()).isEqualTo("threads 1");
    }
  }

  @Test
  void aNewCommentIsNoChange() throws Exception {
    Path file = Files.writeString(dir.resolve("t.yaml"), config(1));
    try (ConfigWatch watch = watch(file)) {
      Files.writeString(file, "# note\n" + config(1));
      await().until(() -> !watch.pending());
      assertThat(events).isEmpty();
    }
  }

  @Test
  void catchesASaveMadeDuringStartUpAndReportsAFailedCallback() throws Exception {
    Path file = Files.writeString(dir.resolve("t.yaml"), config(2));
    Consumer<Config> failing =
        config -> {
          throw new IllegalStateException("no room");
        };
    try (ConfigWatch watch =
        ConfigWatch.start(
            vertx, file, ConfigReader.parse(config(1), "t.yaml"), failing, events::add)) {
      assertThat(next()).contains("could not be applied", "no room");
      assertThat(watch.pending()).isFalse();
    }
  }
}
