package io.tidegate.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Bytes;
import io.tidegate.config.Address;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.importer.Imported;
import io.tidegate.config.importer.Mcrouter;
import io.tidegate.config.importer.Twemproxy;
import io.tidegate.migrator.link.ReportsAccess;
import io.tidegate.proxy.control.RouteFileAccess;
import io.tidegate.view.Layout;
import io.tidegate.view.View;
import io.tidegate.view.ViewJson;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Each parser that the project wrote, with valid input to start from and what must always hold. */
enum Target {
  TEXT(
      RequestCheck::run,
      "get a bb ccc\r\ngets a\r\ngat 10 a b\r\ngats -1 a\r\ntouch a 5 noreply\r\ndelete a 0\r\n",
      "set a 1 0 5\r\nhello\r\ncas a 0 0 1 18446744073709551615 noreply\r\nx\r\nincr a 1\r\n",
      "add a 0 0 0\r\n\r\nappend a 0 0 2\r\n\r\n\r\nreplace a 0 0 9999\r\nprepend a 0 0 1\r\n",
      "flush_all 5 noreply\r\nstats items\r\nverbosity 1\r\nversion\r\ndecr a 2\r\nquit\r\n"),
  META(
      RequestCheck::run,
      "mg a v k q Oabc c f s t l h u T5 N30 R10\r\nmg YSBi b k v\r\nmn\r\nme a\r\nme YQ== b\r\n",
      "ms a 2 F1 T0 C5 I MS c k\r\nhi\r\nms YQpi 1 b ME q\r\nx\r\nms a 1 MA\r\ny\r\n",
      "md a C1 I T3 q\r\nma a N0 J5 D2 MD v t c Ox\r\n"),
  BINARY(
      data -> RequestCheck.run(Bytes.concat(new byte[] {(byte) 0x80}, data)),
      packet(0x01, 8, "key", "value").substring(1) + packet(0x0d, 0, "a key", ""),
      packet(0x05, 20, "n", "").substring(1) + packet(0x1d, 4, "k", "") + packet(0x0a, 0, "", ""),
      packet(0x0e, 0, "k\n", "v").substring(1) + packet(0x08, 4, "", "") + packet(0x10, 0, "", "")),
  REPLIES(
      ReplyCheck::run,
      "\0\0\0\0VALUE a 0 1\r\nx\r\nVALUE b 5 2 77\r\nyy\r\nEND\r\n",
      "\1\2\3\4STORED\r\nVA 2 f1 s2 c9 t-1 W X\r\nhi\r\n42\r\nSTAT pid 1\r\nEND\r\n",
      "\5\6\7\0VALUE a 0 1 3\r\nx\r\nEND\r\nME a exp=-1 cas=4\r\nNF\r\nSERVER_ERROR out\r\n"),
  DUMPS(
      Target::dump,
      "key=a%20b exp=-1 la=1700000000 cas=7 fetch=yes cls=1 size=63 flags=0 ",
      "curr_items 5\nversion 1.6.18\ngrowth_factor 1.25\nchunk_size 48\n1:chunk_size 96\n"),
  STATE(Target::state, ViewJson.encode(View.stable(7, Stored.LAYOUT, Set.of(Stored.NODE)))),
  ROUTES(
      Target::routes,
      "{\"format\": 1, \"routes\": [{\"prefix\": \"a:\", \"pools\": []}, {\"prefix\": \"\","
          + " \"pools\": [{\"name\": \"m\", \"fresh\": true, \"split\": false}]}]}"),
  CONFIG(
      Target::config,
      "listen: [11211, 'unix:s']\npools:\n  a:\n    servers: [h, {address: '[::1]:1', weight: 2}]\n"
          + "    timeout: ${T:-5ms}\n    replicas: 2\nroutes: [{prefix: p, pool: a, enough: 0.9}]\n",
      "{\"pools\": {\"m\": {\"servers\": [\"a:1\"]}}, \"limits\": {\"max_value\": \"1MB\"}}",
      "pools: !a%20 x\n"),
  IMPORTS(
      Target::imports,
      "a:\n  listen: 127.0.0.1:1\n  hash: fnv1a_64\n  hash_tag: '{}'\n  distribution: ketama\n  timeout: 9\n"
          + "  auto_eject_hosts: true\n  servers:\n   - h:2:1 name\n   - ::1:3:2\n   - /s:1\nb: {redis: true}\n",
      "/* c */ {\"pools\": {\"a\": {\"servers\": [\"h:1\", \"[::1]:2:ascii:plain\"], \"server_timeout\": 5},"
          + " \"b\": {\"servers\": [\"h:3\"]}}, \"named_handles\": [{\"name\": \"n\", \"type\":"
          + " \"FailoverWithExptimeRoute\", \"normal\": \"PoolRoute|a\", \"failover\": [\"HashRoute|Pool|b\"]}],"
          + " \"route\": {\"type\": \"PrefixSelectorRoute\", \"wildcard\": \"n\", \"policies\": {\"w\": {\"type\":"
          + " \"WarmUpRoute\", \"cold\": \"PoolRoute|a\", \"warm\": \"PoolRoute|b\", \"exptime\": 6}}}}",
      "{\"pools\": {\"a\": {\"servers\": [\"h:1\", \"h:2\"]}}, \"routes\": [{\"aliases\": [\"/r/c/\"], \"route\":"
          + " {\"type\": \"OperationSelectorRoute\", \"default_policy\": \"AllSyncRoute|Pool|a\","
          + " \"operation_policies\": {\"get\": {\"type\": \"PoolRoute\", \"pool\": \"a\", \"rates\": {\"gets_rate\": 9},"
          + " \"shadows\": [{\"target\": \"PoolRoute|a\", \"key_fraction_range\": [0, 0.5]}]}}}}]}");

  private final Consumer<byte[]> check;
  private final List<String> seeds;

  Target(Consumer<byte[]> check, String... seeds) {
    this.check = check;
    this.seeds = List.of(seeds);
  }

  void check(byte[] data) {
    check.accept(data);
  }

  List<byte[]> seeds() {
    return seeds.stream().map(seed -> seed.getBytes(ISO_8859_1)).toList();
  }

  private static String packet(int opcode, int extras, String key, String value) {
    ByteBuffer header = ByteBuffer.allocate(24 + extras);
    header.put((byte) 0x80).put((byte) opcode).putShort((short) key.length()).put((byte) extras);
    header.putInt(8, extras + key.length() + value.length());
    return new String(header.array(), ISO_8859_1) + key + value;
  }

  private static void dump(byte[] data) {
    String text = new String(data, ISO_8859_1);
    try {
      if (text.startsWith("key=")) {
        assertThat(ReportsAccess.item(text).key()).isNotEmpty();
        return;
      }
      Map<String, String> stats = new HashMap<>();
      text.lines().map(line -> line.split(" ", 2)).forEach(p -> stats.put(p[0], p[p.length - 1]));
      assertThat(ReportsAccess.stats(stats)).isNotNull();
    } catch (ProtocolException refusal) {
      assertThat(refusal.getMessage()).startsWith("its ");
    }
  }

  private static void state(byte[] data) {
    View view;
    try {
      view = ViewJson.decode(new String(data, UTF_8), Stored::layout);
    } catch (IllegalArgumentException refusal) {
      assertThat(refusal.getMessage()).isNotBlank();
      return;
    }
    String encoded = ViewJson.encode(view);
    assertThat(ViewJson.encode(ViewJson.decode(encoded, Stored::layout))).isEqualTo(encoded);
    assertThat(view.nodes()).containsAll(view.after(data));
  }

  private static void routes(byte[] data) {
    String stored;
    try {
      stored = RouteFileAccess.rewritten(new String(data, UTF_8));
    } catch (IllegalArgumentException refusal) {
      assertThat(refusal.getMessage()).isNotBlank();
      return;
    }
    assertThat(RouteFileAccess.rewritten(stored)).isEqualTo(stored);
  }

  private static void config(byte[] data) {
    try {
      assertThat(ConfigReader.parse(new String(data, UTF_8), "f.yaml").pools()).isNotEmpty();
    } catch (ConfigException refusal) {
      assertThat(refusal.getMessage()).startsWith("f.yaml");
    }
  }

  /** Whatever an importer prints must be a config that loads. */
  private static void imports(byte[] data) {
    String text = new String(data, UTF_8);
    Imported imported;
    try {
      imported =
          text.contains("\"pools\"")
              ? Mcrouter.read(text, "f", null)
              : Twemproxy.read(text, "f", null);
    } catch (ConfigException refusal) {
      assertThat(refusal.getMessage()).startsWith("f");
      return;
    }
    try {
      assertThat(ConfigReader.parse(imported.yaml(), "f.yaml").pools()).isNotEmpty();
    } catch (ConfigException e) {
      throw new AssertionError(imported.yaml(), e);
    }
  }

  /** Layouts take milliseconds to build, so the one that most inputs name is kept. */
  private static final class Stored {
    static final Address NODE = new Address("127.0.0.1", 1);
    static final Layout LAYOUT = new Layout(Layout.Spec.of(pool()));

    static Layout layout(Layout.Spec spec) {
      return spec.equals(LAYOUT.spec()) ? LAYOUT : new Layout(spec);
    }

    private static PoolConfig pool() {
      try {
        String yaml = "pools: {m: {servers: [127.0.0.1:1, 127.0.0.1:2], hash_tag: '{}'}}";
        return ConfigReader.parse(yaml, "f.yaml").pools().get("m");
      } catch (ConfigException e) {
        throw new IllegalStateException(e);
      }
    }
  }
}
