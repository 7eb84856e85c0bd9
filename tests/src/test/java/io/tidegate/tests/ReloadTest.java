package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** However the config file is replaced, and with whatever, clients notice nothing. */
@Execution(CONCURRENT)
class ReloadTest {
  @AutoClose private final Tier tier = new Tier();
  private final String pool = pool(Tier.addresses(tier.nodes(2)));
  private final Path file = tier.config().path();

  /** A config whose effect a client can see: it limits the keys of a request. */
  private String text(int maxKeys) {
    return tier.config().text("limits: {max_keys: " + maxKeys + "}\n" + pool);
  }

  private void assertInForce(Wire wire, int maxKeys) {
    assertThat(wire.call("get" + " absent".repeat(maxKeys))).isEqualTo("END");
    assertThat(wire.call("get" + " absent".repeat(maxKeys + 1))).contains("ERROR");
  }

  private String error() {
    return tier.admin().awaitSettled().getJsonObject("config").getString("error");
  }

  @Test
  void validFilesApplyAndOthersAreReportedAndIgnored() throws IOException {
    Wire wire = tier.start(pool);
    Load load = tier.own(new Load(tier.address(), 100)).start();
    Files.writeString(file, text(200));
    assertThat(error()).isNull();
    assertInForce(wire, 200);

    String half = text(201).substring(0, text(201).indexOf("servers") + 14);
    for (String bad : List.of(half, "", text(201).replace("timeout", "timeuot"))) {
      Files.writeString(file, bad);
      assertThat(error()).as(bad).contains(file.getFileName().toString());
      assertInForce(wire, 200);
    }
    assertThat(error()).contains("timeuot").contains("timeout");
    Files.delete(file);
    assertThat(error()).isNotNull();
    assertInForce(wire, 200);

    Path draft = Files.writeString(tier.directory().resolve("draft"), text(202));
    long start = System.nanoTime();
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    assertThat(error()).isNull();
    Tier.report("reload after a rename: %d ms", (System.nanoTime() - start) / 1_000_000);
    assertInForce(wire, 202);
    load.assertFlawless();
    assertThat(load.worstWindow()).isEqualTo(1);
  }

  @Test
  void aSymlinkSwapAsKubernetesMakesItApplies() throws IOException {
    Path data = tier.directory().resolve("..data");
    for (int maxKeys : List.of(200, 201)) {
      Path version = Files.createDirectory(tier.directory().resolve("v" + maxKeys));
      Files.writeString(version.resolve("config.yaml"), text(maxKeys));
    }
    Files.createSymbolicLink(data, Path.of("v200"));
    Files.createSymbolicLink(file, Path.of("..data", "config.yaml"));
    tier.startAsSaved();
    Wire wire = tier.connect();
    assertInForce(wire, 200);
    Path next = Files.createSymbolicLink(tier.directory().resolve("..next"), Path.of("v201"));
    Files.move(next, data, StandardCopyOption.ATOMIC_MOVE);
    assertThat(error()).isNull();
    assertInForce(wire, 201);
  }

  @Test
  void aPoolIsAddedAndRemovedWithoutDroppingAConnection() {
    Wire wire = tier.start(pool);
    Load load = tier.own(new Load(tier.address(), 100)).start();
    Memcached extra = tier.node();
    tier.apply(
        pool
            + "  extra: {servers: [\"%s\"], timeout: 20s}\n".formatted(extra.address())
            + "routes: [{prefix: \"\", pool: main}, {prefix: \"x:\", pool: extra}]\n");
    assertThat(wire.set("x:1", "x")).isEqualTo("STORED");
    assertThat(Keys.heldBy(extra, List.of("x:1"))).hasSize(1);
    tier.apply(pool);
    assertThat(tier.admin().pool("extra")).isNull();
    Wait.until(
        "the removed pool's connections to close", () -> extra.stat("curr_connections") <= 2);
    load.assertFlawless();
    assertThat(load.worstWindow()).isEqualTo(1);
  }
}
