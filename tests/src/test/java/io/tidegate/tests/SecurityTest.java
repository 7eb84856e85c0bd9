package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.base.Splitter;
import com.spotify.folsom.MemcacheClient;
import com.spotify.folsom.MemcacheClientBuilder;
import io.tidegate.config.Address;
import io.tidegate.rig.Child;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import io.tidegate.tests.Authority.Identity;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import net.spy.memcached.ConnectionFactoryBuilder;
import net.spy.memcached.MemcachedClient;
import net.spy.memcached.auth.AuthDescriptor;
import net.spy.memcached.auth.PlainCallbackHandler;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** TLS and logins on both sides of the proxy, against real memcached. */
class SecurityTest {
  private static final String USERS = "auth: {user: app, password: sesame}\n";
  private static final String LOGIN = Guest.set("login", "app sesame");
  private static final String NODE_LOGIN = "auth: {user: proxy, password: node-pass}";
  private static final int SASL_AUTH = 0x21;
  private static final int AUTH_ERROR = 0x20;

  @TempDir private static Path dir;
  private static Authority ours;
  private static Authority theirs;
  private static Identity proxy;
  private static Identity node;
  private static Identity app;
  private static Identity stranger;

  @AutoClose private final Tier tier = new Tier();

  @BeforeAll
  static void issue() throws IOException {
    ours = Authority.create(dir, "ours");
    theirs = Authority.create(dir, "theirs");
    proxy = ours.issue("proxy", "IP:127.0.0.1");
    node = ours.issue("node", "DNS:node.test");
    app = ours.issue("app", "DNS:app.test");
    stranger = theirs.issue("stranger", "IP:127.0.0.1");
    Files.writeString(dir.resolve("users"), "proxy:node-pass\n");
  }

  private static String mutualTls() {
    return "tls: {" + proxy.yaml() + ", client_ca: " + ours.cert() + "}\n";
  }

  private static String nodeTls(Authority trusted, Identity own) {
    return "tls: {ca: " + trusted.cert() + ", " + own.yaml() + "}";
  }

  /** A node that wants TLS, a certificate and a login. The proxy knows it as node.test. */
  private Address lockedNode() {
    Address address = FreePorts.address();
    String command =
        "memcached -u root -U 0 -t 1 -l 127.0.0.1 -p %d -Y %s -Z -o ssl_chain_cert=%s,ssl_key=%s,ssl_ca_cert=%s,ssl_verify_mode=2"
            .formatted(address.port(), dir.resolve("users"), node.cert(), node.key(), ours.cert());
    Child child = tier.own(Child.start(command.split(" ")));
    Wait.until(
        "memcached",
        () -> {
          child.requireAlive();
          Wire.to(address).close();
          return true;
        });
    return new Address("node.test", address.port());
  }

  private String names() throws IOException {
    Zone zone = tier.own(new Zone());
    zone.put("node.test", List.of("127.0.0.1"));
    zone.put("other.test", List.of("127.0.0.1"));
    return zone.yaml();
  }

  private String plainPool(String... settings) {
    return Tier.pool(Tier.addresses(tier.nodes(1)), settings);
  }

  private void start(String yaml) {
    tier.save(yaml);
    tier.startAsSaved();
  }

  private Guest connect(SSLContext tls) throws IOException {
    return tier.own(new Guest(tier.address(), tls));
  }

  private Guest logIn() throws IOException {
    Guest guest = connect(ours.client(app));
    assertThat(guest.call(LOGIN)).isEqualTo("STORED");
    return guest;
  }

  @Test
  void aResizeStaysWarmWithTlsAndLoginsOnBothSides() throws IOException {
    List<Address> nodes = List.of(lockedNode(), lockedNode(), lockedNode());
    String front = names() + USERS + mutualTls();
    start(front + Tier.pool(nodes.subList(0, 2), nodeTls(ours, proxy), NODE_LOGIN));
    Guest guest = logIn();
    Map<String, String> items = new HashMap<>();
    for (int i = 0; i < 1500; i++) {
      items.put("key" + i, "v".repeat(i % 100 == 0 ? 300_000 : i) + i);
      guest.send(Guest.set("key" + i, items.get("key" + i)) + "\r\n");
    }
    for (int i = 0; i < items.size(); i++) {
      assertThat(guest.line()).isEqualTo("STORED");
    }

    tier.apply(front + Tier.pool(nodes.subList(1, 3), nodeTls(ours, proxy), NODE_LOGIN));

    assertThat(tier.admin().metric("tidegate_pool_items_moved_total")).isGreaterThan(500);
    for (Map.Entry<String, String> item : items.entrySet()) {
      assertThat(guest.get(item.getKey())).isEqualTo(item.getValue());
    }
    assertThat(guest.call("mg key7 s")).isEqualTo("HD s8");
    Guest binary = connect(ours.client(app));
    assertThat(binary.status(SASL_AUTH, "PLAIN", "\0app\0sesame")).isZero();
    assertThat(binary.status(Packet.GET, "key7", "")).isZero();
  }

  /** memcached stalls on the unread rest of a record, unless another follows it. */
  @Test
  void commandsThatStraddleTlsRecordsAreAnswered() throws IOException {
    Address address = lockedNode();
    start(names() + Tier.pool(List.of(address), nodeTls(ours, proxy), NODE_LOGIN));
    Guest guest = connect(null);
    for (int size = 8_000; size < 40_000; size += 997) {
      assertThat(guest.call(Guest.set("k", "v".repeat(size)) + "\r\nmg k s")).isEqualTo("STORED");
      assertThat(guest.line()).isEqualTo("HD s" + size);
      String keys = String.join(" ", Keys.named("absent-and-rather-long-", size / 27));
      assertThat(guest.call("get " + keys)).isEqualTo("END");
    }
  }

  @Test
  void wrongPasswordsAndUntrustedCertificatesAreRefusedInEveryProtocol() throws IOException {
    start(USERS + mutualTls() + plainPool());
    assertThat(logIn().call(Guest.set("k", "private"))).isEqualTo("STORED");

    Guest text = connect(ours.client(app));
    assertThat(text.call(Guest.set("login", "app wrong")))
        .isEqualTo("CLIENT_ERROR authentication failure");
    for (String command : List.of("get k", "mg k v", "delete k", "md k", "flush_all", "stats")) {
      assertThat(text.call(command)).isEqualTo("CLIENT_ERROR unauthenticated");
    }
    assertThat(text.call(LOGIN + "\r\nmg k s")).isEqualTo("STORED");
    assertThat(text.line()).isEqualTo("HD s7");

    Guest binary = connect(ours.client(app));
    assertThat(binary.status(SASL_AUTH, "PLAIN", "\0app\0wrong")).isEqualTo(AUTH_ERROR);
    assertThat(binary.status(Packet.GET, "k", "")).isEqualTo(AUTH_ERROR);
    assertThat(binary.readToEnd()).isEmpty();
    assertThat(tier.admin().metric("tidegate_client_failed_logins_total")).isEqualTo(2);

    for (SSLContext tls : Arrays.asList(ours.client(stranger), ours.client(null), null)) {
      assertThatThrownBy(() -> connect(tls).get("k")).isInstanceOf(IOException.class);
      assertThatThrownBy(() -> connect(tls).call(LOGIN + "\r\nmg k v"))
          .isInstanceOf(IOException.class);
      assertThatThrownBy(() -> connect(tls).status(SASL_AUTH, "PLAIN", "\0app\0sesame"))
          .isInstanceOf(IOException.class);
    }
    Wait.until(
        "the count", () -> tier.admin().metric("tidegate_client_failed_handshakes_total") == 9);
  }

  /** Java's own client withholds a certificate that the server's authorities did not sign. */
  @Test
  void aCertificateFromAnAuthorityOfTheSameNameIsRefused() throws IOException {
    start(mutualTls() + plainPool());
    Identity forged = Authority.create(tier.directory(), "ours").issue("app", "DNS:app.test");

    assertThat(connect(ours.client(app)).call("mn")).isEqualTo("MN");
    assertThatThrownBy(() -> connect(ours.client(forged)).call("mn"))
        .isInstanceOf(IOException.class);
  }

  @Test
  void aNodeThatIsRefusedOrRefusesIsReportedWithTheReason() throws IOException {
    int port = lockedNode().port();
    String good = nodeTls(ours, proxy);
    String pool = "  %s: {servers: [\"%s:" + port + "\"], timeout: 20s, %s, %s}\n";
    String yaml =
        names()
            + "routes: [{pool: password}, {prefix: n, pool: name}, {prefix: r, pool: renamed}]\npools:\n"
            + pool.formatted("password", "node.test", good, "auth: {user: proxy, password: wrong}")
            + pool.formatted("nologin", "node.test", good, "auth: null")
            + pool.formatted("authority", "node.test", nodeTls(theirs, proxy), NODE_LOGIN)
            + pool.formatted("name", "other.test", good, NODE_LOGIN)
            + pool.formatted("ip", "127.0.0.1", good, NODE_LOGIN)
            + pool.formatted(
                "renamed", "127.0.0.1", good.replace("}", ", server_name: node.test}"), NODE_LOGIN);
    start(yaml);

    Guest guest = connect(null);
    assertThat(guest.call(Guest.set("r", "v"))).isEqualTo("STORED");
    assertThat(guest.call(Guest.set("n", "v"))).startsWith("SERVER_ERROR");
    assertThat(guest.call(Guest.set("k", "v"))).startsWith("SERVER_ERROR");
    Map.of(
            "password", "it refused the password of user proxy",
            "nologin", "it requires a login",
            "authority", "its certificate is not from a trusted authority",
            "name", "matching other.test",
            "ip", "tls.server_name")
        .forEach(
            (name, reason) ->
                Wait.until(
                    () -> reason + " in " + tier.admin().pool(name),
                    Wait.PATIENCE,
                    () -> tier.admin().pool(name).encode().contains(reason)));

    tier.apply(yaml.replace("password: wrong", "password: node-pass"));
    tier.admin().awaitState("password", new Address("node.test", port), "up");
    tier.admin().awaitSettled();
    assertThat(guest.call(Guest.set("k", "v"))).isEqualTo("STORED");
    assertThat(tier.admin().pool("password").encode()).doesNotContainPattern("(?<!config_)refused");
  }

  @Test
  void nodesFoundInDnsAreVerifiedAgainstThatName() throws IOException {
    start(
        names()
            + "pools: {main: {discovery: {dns: \"%s\"}, timeout: 20s, %s, %s}}\n"
                .formatted(lockedNode(), nodeTls(ours, proxy), NODE_LOGIN));

    assertThat(connect(null).call(Guest.set("k", "v"))).isEqualTo("STORED");
  }

  @Test
  void aNodeThatWantsNoLoginIsNeverSentThePassword() {
    var open = tier.node();
    assertThat(tier.start(Tier.pool(List.of(open.address()), NODE_LOGIN)).get("login")).isNull();
    assertThat(open.stat("cmd_get")).isEqualTo(1);
    assertThat(open.stat("cmd_set")).isZero();
  }

  @Test
  void certificatesAreReloadedAndNoConnectionDrops() throws IOException {
    Path cert = Files.copy(proxy.cert(), tier.directory().resolve("tls.pem"));
    Path key = Files.copy(proxy.key(), tier.directory().resolve("tls.key"));
    Path ca = Files.copy(ours.cert(), tier.directory().resolve("ca.pem"));
    start("tls: {cert: tls.pem, key: tls.key, client_ca: ca.pem}\n" + plainPool());
    SSLContext known = ours.client(app);
    Guest early = connect(known);
    assertThat(early.call(Guest.set("k", "v"))).isEqualTo("STORED");
    Identity renewed = ours.issue("renewed", "IP:127.0.0.1");

    Files.copy(renewed.cert(), cert, StandardCopyOption.REPLACE_EXISTING);
    tier.admin().await("the mismatch", Wait.PATIENCE, s -> s.encode().contains("does not match"));
    assertThat(connect(ours.client(app)).peer()).isEqualTo("CN=proxy");

    Files.copy(theirs.cert(), ca, StandardCopyOption.REPLACE_EXISTING);
    Files.copy(renewed.key(), key, StandardCopyOption.REPLACE_EXISTING);
    Wait.until("the reload", () -> tier.admin().metric("tidegate_certificate_valid") == 1);
    Guest late = connect(ours.client(stranger));
    assertThat(late.get("k")).isEqualTo("v");
    assertThat(late.peer()).isEqualTo("CN=renewed");
    assertThat(early.get("k")).isEqualTo("v");
    // It holds a session from before, which must not let it back in.
    assertThatThrownBy(() -> connect(known).get("k")).isInstanceOf(IOException.class);
  }

  @Test
  void repliesSurviveAHalfCloseAndAQuitUnderTls() throws IOException {
    start(USERS + mutualTls() + plainPool());
    String value = "v".repeat(500_000);
    String gets = "get big\r\n".repeat(8);
    String replies = ("VALUE big 0 500000\r\n" + value + "\r\nEND\r\n").repeat(8);
    assertThat(logIn().call(Guest.set("big", value))).isEqualTo("STORED");

    Guest half = connect(ours.client(app));
    half.send(LOGIN + "\r\n" + gets);
    half.socket.shutdownOutput();
    assertThat(half.readToEnd().equals("STORED\r\n" + replies)).isTrue();

    Guest quitting = connect(ours.client(app));
    ((SSLSocket) quitting.socket).setEnabledProtocols(new String[] {"TLSv1.2"});
    quitting.send(LOGIN + "\r\n" + gets + "quit\r\n" + "unread".repeat(1000));
    assertThat(quitting.readToEnd().equals("STORED\r\n" + replies)).isTrue();

    // openssl fails if the stream ends without TLS's closing alert.
    Path script = Files.writeString(tier.directory().resolve("in"), LOGIN + "\r\nmn\r\nquit\r\n");
    String command =
        "openssl s_client -quiet -connect %s -CAfile %s -cert %s -key %s < %s"
            .formatted(tier.address(), ours.cert(), app.cert(), app.key(), script);
    assertThat(Child.run("sh", "-c", command)).endsWith("STORED\r\nMN\r\n");
  }

  @Test
  void realClientsLogInWithAndWithoutTls() throws Exception {
    Address plain = FreePorts.address();
    ConfigFile config = tier.config();
    Files.writeString(
        config.path(),
        "listen: %s\nadmin: \"%s\"\n"
                .formatted(ConfigFile.list(List.of(tier.address(), plain)), config.admin())
            + USERS
            + mutualTls().replace("}", ", except: \"" + plain + "\"}")
            + plainPool());
    tier.startAsSaved();

    for (String script :
        List.of("/usr/bin/python3 login_with_pylibmc.py", "ruby login_with_dalli.rb")) {
      List<String> words = Splitter.on(' ').splitToList(script);
      Path path = Path.of(getClass().getResource("/clients/" + words.get(1)).toURI());
      String ports = plain.port() + "," + tier.address().port();
      assertThat(Child.run(words.get(0), path.toString(), ports, dir.toString())).endsWith("ok\n");
    }
    for (boolean binary : new boolean[] {false, true}) {
      MemcacheClientBuilder<String> builder =
          MemcacheClientBuilder.newStringClient()
              .withAddress("127.0.0.1", plain.port())
              .withUsernamePassword("app", "sesame")
              .withRequestTimeoutMillis(20_000);
      MemcacheClient<String> folsom = binary ? builder.connectBinary() : builder.connectAscii();
      tier.own(folsom::shutdown);
      folsom.awaitConnected(20, TimeUnit.SECONDS);
      assertThat(folsom.get("from-pylibmc").toCompletableFuture().join()).isEqualTo("v");
    }
    ConnectionFactoryBuilder factory =
        new ConnectionFactoryBuilder()
            .setProtocol(ConnectionFactoryBuilder.Protocol.BINARY)
            .setOpTimeout(20_000)
            .setAuthWaitTime(20_000)
            .setAuthDescriptor(
                new AuthDescriptor(
                    new String[] {"PLAIN"}, new PlainCallbackHandler("app", "sesame")));
    MemcachedClient spy =
        new MemcachedClient(
            factory.build(), List.of(new InetSocketAddress("127.0.0.1", plain.port())));
    tier.own(spy::shutdown);
    assertThat(spy.get("from-pylibmc")).isEqualTo("v");
  }
}
