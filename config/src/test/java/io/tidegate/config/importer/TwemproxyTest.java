package io.tidegate.config.importer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.config.ConfigException;
import io.tidegate.config.HashKind;
import io.tidegate.config.HashTag;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TwemproxyTest {
  private static final String POOL = "a:\n  listen: 127.0.0.1:1\n  servers: [\"h:2:1\"]\n";

  private static Imported read(String text) throws ConfigException {
    return Twemproxy.read(text, "in", null);
  }

  @Test
  void carriesOverWhatDecidesWhereKeysLive() throws Exception {
    Config config = Samples.config(read(Samples.text("nutcracker.yml")));
    assertThat(config.listen()).containsExactly(new Address("127.0.0.1", 22121));
    assertThat(config.pools()).containsOnlyKeys("sessions");
    PoolConfig pool = config.pools().get("sessions");
    assertThat(pool.placement()).isEqualTo(PlacementKind.KETAMA);
    assertThat(pool.hash()).isEqualTo(HashKind.FNV1A_64);
    assertThat(pool.hashTag()).isEqualTo(new HashTag('{', '}'));
    assertThat(pool.timeout()).hasMillis(400);
    assertThat(pool.onFailure()).isEqualTo(PoolConfig.OnFailure.REHASH);
    assertThat(pool.servers())
        .extracting(server -> server.address().toString(), Server::name, Server::weight)
        .containsExactly(
            tuple("127.0.0.1:11211", "127.0.0.1", 1),
            tuple("127.0.0.1:11213", "m\u00fcnchen", 2),
            tuple("127.0.0.2:11211", "127.0.0.2:11211", 1),
            tuple("[::1]:11214", "::1:11214", 1),
            tuple("unix:/run/memcached.sock", "/run/memcached.sock:", 3));
  }

  @Test
  void namesWhatItLeavesOutButNoPassword() throws Exception {
    Imported imported = read(Samples.text("nutcracker.yml"));
    assertThat(String.join("\n", imported.notes()))
        .contains(
            "in:18: note: queues: left out",
            "sessions.preconnect",
            "sessions.server_retry_timeout");
    assertThat(imported.toString()).doesNotContain("hunter2");
  }

  @Test
  void severalPoolsNeedAChoice() throws ConfigException {
    String two = POOL + POOL.replace("a:", "b:").replace(":1\n", ":3\n");
    assertThatThrownBy(() -> read(two)).hasMessageContaining("--pool from a, b");
    Imported second = Twemproxy.read(two, "in", "b");
    assertThat(Samples.config(second).listen()).containsExactly(new Address("127.0.0.1", 3));
    assertThat(second.notes()).anyMatch(note -> note.contains("a: left out"));
  }

  @ParameterizedTest
  @CsvSource({
    "distribution: random, 'in:4: a.distribution: \"random\" has no equivalent'",
    "distribtion: modula, in:4: a.distribtion: not a setting",
    "hash: sha1, is not one of one_at_a_time",
    "hash_tag: {}, in quotes",
    "listen: 127.0.0.1:9, already set on line 2",
    "redis: true, does not speak Redis"
  })
  void failsRatherThanRouteOtherwise(String setting, String message) {
    assertThatThrownBy(() -> read(POOL + "  " + setting))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a\"}b", "${HOME}", "back\\slash", "#x", "null", "007"})
  void aNameStaysText(String name) throws ConfigException {
    Config config =
        Samples.config(read("a:\n  listen: 127.0.0.1:1\n  servers: ['h:2:1 " + name + "']"));
    assertThat(config.pools().get("a").servers()).map(Server::name).containsExactly(name);
  }

  @Test
  void damageGivesAConfigOrAClearError() throws Exception {
    Samples.survivesDamage(Samples.text("nutcracker.yml"), TwemproxyTest::read);
  }
}
