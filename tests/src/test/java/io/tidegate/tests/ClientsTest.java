package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.spotify.folsom.GetResult;
import com.spotify.folsom.MemcacheClient;
import com.spotify.folsom.MemcacheClientBuilder;
import com.spotify.folsom.MemcacheStatus;
import io.tidegate.rig.Child;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import net.rubyeye.xmemcached.XMemcachedClientBuilder;
import net.rubyeye.xmemcached.command.BinaryCommandFactory;
import net.rubyeye.xmemcached.command.TextCommandFactory;
import net.spy.memcached.CASResponse;
import net.spy.memcached.ConnectionFactoryBuilder;
import net.spy.memcached.MemcachedClient;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Real client libraries work unchanged, through three nodes with two replicas. */
@Execution(CONCURRENT)
class ClientsTest {
  private static final List<String> KEYS = Keys.named("k", 300);
  private static final int PATIENCE_MILLIS = 20_000;

  @AutoClose private final Tier tier = new Tier();
  private final int port = tier.address().port();
  private final InetSocketAddress address = new InetSocketAddress("127.0.0.1", port);

  @BeforeEach
  void start() {
    tier.start(pool(Tier.addresses(tier.nodes(3)), "replicas: 2"));
  }

  @ParameterizedTest
  @CsvSource({
    "/usr/bin/python3, with_pymemcache.py",
    "/usr/bin/python3, with_pylibmc.py",
    "ruby, with_dalli.rb",
    "php, with_memcached.php"
  })
  void scriptedClientsWork(String interpreter, String script) throws Exception {
    Path path = Path.of(getClass().getResource("/clients/" + script).toURI());
    assertThat(Child.run(interpreter, path.toString(), String.valueOf(port))).endsWith("ok\n");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void folsomWorks(boolean binary) throws Exception {
    MemcacheClientBuilder<String> builder =
        MemcacheClientBuilder.newStringClient()
            .withAddress("127.0.0.1", port)
            .withRequestTimeoutMillis(PATIENCE_MILLIS);
    MemcacheClient<String> client = binary ? builder.connectBinary() : builder.connectAscii();
    tier.own(client::shutdown);
    client.awaitConnected(PATIENCE_MILLIS, TimeUnit.MILLISECONDS);
    KEYS.stream().map(key -> client.set(key, key, 100)).toList().forEach(ClientsTest::join);
    assertThat(join(client.get(KEYS))).isEqualTo(KEYS);
    assertThat(join(client.add("k0", "x", 100))).isNotEqualTo(MemcacheStatus.OK);
    assertThat(join(client.append("k0", "!"))).isEqualTo(MemcacheStatus.OK);
    GetResult<String> seen = join(client.casGet("k0"));
    assertThat(seen.getValue()).isEqualTo("k0!");
    assertThat(join(client.set("k0", "1", 100, seen.getCas()))).isEqualTo(MemcacheStatus.OK);
    assertThat(join(client.set("k0", "2", 100, seen.getCas())))
        .isEqualTo(MemcacheStatus.KEY_EXISTS);
    assertThat(join(client.touch("k0", 200))).isEqualTo(MemcacheStatus.OK);
    assertThat(join(client.delete("k0"))).isEqualTo(MemcacheStatus.OK);
    assertThat(join(client.get("k0"))).isNull();
  }

  @ParameterizedTest
  @EnumSource(ConnectionFactoryBuilder.Protocol.class)
  void spymemcachedWorks(ConnectionFactoryBuilder.Protocol protocol) throws Exception {
    ConnectionFactoryBuilder factory =
        new ConnectionFactoryBuilder().setProtocol(protocol).setOpTimeout(PATIENCE_MILLIS);
    MemcachedClient client = new MemcachedClient(factory.build(), List.of(address));
    tier.own(client::shutdown);
    KEYS.forEach(key -> client.set(key, 100, key));
    assertThat(client.getBulk(KEYS))
        .hasSize(KEYS.size())
        .allSatisfy((k, v) -> assertThat(v).isEqualTo(k));
    assertThat(client.add("k0", 100, "x").get()).isFalse();
    long token = client.gets("k0").getCas();
    assertThat(client.cas("k0", token, "10")).isEqualTo(CASResponse.OK);
    assertThat(client.cas("k0", token, "20")).isEqualTo(CASResponse.EXISTS);
    assertThat(client.incr("k0", 5)).isEqualTo(15);
    assertThat(client.incr("counter", 5, 7)).isEqualTo(7);
    assertThat(client.touch("k0", 200).get()).isTrue();
    assertThat(client.delete("k0").get()).isTrue();
    assertThat(client.get("k0")).isNull();
    assertThat(client.getVersions().get(address)).startsWith("1.6.");
    assertThat(client.getStats().get(address)).containsKey("curr_items");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void xmemcachedWorks(boolean binary) throws Exception {
    XMemcachedClientBuilder builder = new XMemcachedClientBuilder(List.of(address));
    builder.setCommandFactory(binary ? new BinaryCommandFactory() : new TextCommandFactory());
    builder.setOpTimeout(PATIENCE_MILLIS);
    net.rubyeye.xmemcached.MemcachedClient client = builder.build();
    tier.own(client::shutdown);
    for (String key : KEYS) {
      client.setWithNoReply(key, 100, key);
    }
    Map<String, String> hits = client.get(KEYS);
    assertThat(hits).hasSize(KEYS.size()).allSatisfy((k, v) -> assertThat(v).isEqualTo(k));
    assertThat(client.add("k0", 100, "x")).isFalse();
    long token = client.gets("k0").getCas();
    assertThat(client.cas("k0", 100, "10", token)).isTrue();
    assertThat(client.cas("k0", 100, "20", token)).isFalse();
    assertThat(client.incr("k0", 5)).isEqualTo(15);
    assertThat(client.touch("k0", 200)).isTrue();
    assertThat(client.delete("k0")).isTrue();
    assertThat(client.<String>get("k0")).isNull();
    assertThat(client.getVersions().values()).singleElement().asString().startsWith("1.6.");
    assertThat(client.stats(address)).containsKey("curr_items");
  }

  private static <T> T join(CompletionStage<T> stage) {
    return stage.toCompletableFuture().join();
  }
}
