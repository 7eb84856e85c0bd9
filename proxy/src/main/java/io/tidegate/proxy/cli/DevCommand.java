package io.tidegate.proxy.cli;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import com.google.common.net.InetAddresses;
import io.tidegate.config.Address;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.Printable;
import io.tidegate.proxy.Tidegate;
import io.tidegate.proxy.cli.LocalNodes.Node;
import java.io.IOException;
import java.net.BindException;
import java.net.ServerSocket;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "dev", description = "Start local memcached nodes and a proxy in front of them.")
final class DevCommand extends Subcommand {
  private static final String LOOPBACK = "127.0.0.1";
  private static final int USUAL_PORT = 11211;
  private static final int MAX_NODES = 64;

  private final Path home = Path.of(System.getProperty("tidegate.home", "")).toAbsolutePath();

  @Option(names = "--nodes", paramLabel = "N", description = "How many nodes. Default: 3.")
  private int nodeCount = 3;

  @Option(names = "--demo", description = "Also send traffic and resize the pool, over and over.")
  private boolean demo;

  @Option(
      names = "--port",
      paramLabel = "PORT",
      description = "The proxy's port. Default: 11211, or a free one.")
  private @Nullable Integer port;

  @Option(
      names = "--admin-port",
      paramLabel = "PORT",
      description = "The admin port. Default: 9150, or a free one.")
  private @Nullable Integer adminPort;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Where the config and logs go. Default: .dev in the checkout.")
  private Path dir = home.resolve(".dev");

  @Override
  void run() throws ConfigException, IOException, InterruptedException {
    if (nodeCount < 1 || nodeCount > MAX_NODES) {
      throw misuse("--nodes is from 1 to " + MAX_NODES);
    }
    if (demo && nodeCount < 2) {
      throw misuse("--demo takes a node out, so it needs --nodes 2 or more");
    }
    if (Stream.of(port, adminPort)
        .anyMatch(given -> given != null && (given < 0 || given > 0xffff))) {
      throw misuse("a port is from 0 to 65535");
    }
    try (FileChannel lock = openLock()) {
      if (lock.tryLock() == null) {
        throw new Failure(
            Failure.FAILED,
            "another dev is running in " + dir + "; stop it, or give this one its own --dir");
      }
      try (LocalNodes local = new LocalNodes(home, dir)) {
        serve(local);
      }
    }
  }

  private FileChannel openLock() {
    try {
      return FileChannel.open(Files.createDirectories(dir).resolve("lock"), CREATE, WRITE);
    } catch (IOException e) {
      throw new Failure(
          Failure.FAILED, "can't write in " + dir + "; name another directory with --dir");
    }
  }

  private void serve(LocalNodes local) throws ConfigException, IOException, InterruptedException {
    Signals signals = Signals.stoppingOn("TERM", "INT", "HUP");
    List<Node> nodes = new ArrayList<>();
    for (int i = 0; i < nodeCount; i++) {
      nodes.add(local.start());
    }
    Address listen = address(port, USUAL_PORT);
    Address admin = address(adminPort, ConfigReader.DEFAULT_ADMIN.port());
    List<Address> servers = nodes.stream().map(Node::address).toList();
    Path config = dir.resolve("tidegate.yaml");
    if (Files.exists(config)) {
      Files.move(config, dir.resolve("tidegate.yaml.previous"), REPLACE_EXISTING);
    }
    Demo show = new Demo(config, servers, listen, admin, out());
    Files.writeString(config, demo ? show.firstConfig() : text(listen, admin, servers));
    Tidegate proxy = Tidegate.start(config);
    try {
      greet(listen, admin, config, nodes);
      if (demo) {
        show.start();
      }
      signals.awaitStop();
    } finally {
      show.stop();
      proxy.close();
    }
  }

  private static String text(Address listen, Address admin, List<Address> servers) {
    return """
        # Written by `tidegate dev` at each start. Edit and save: the proxy follows within a second.
        # docs/configuration.md has every key.
        listen: %s
        admin: %s
        pools:
          main:
            replicas: 1
            %s
            servers:
        """
            .formatted(listen, admin, LocalNodes.TIMEOUT_SETTING)
        + servers.stream().map(server -> "      - " + server + "\n").collect(Collectors.joining());
  }

  private static Address address(@Nullable Integer given, int usual) throws IOException {
    if (given == null) {
      return new Address(LOOPBACK, freePort(usual));
    }
    return new Address(LOOPBACK, given == 0 ? bind(0) : given);
  }

  private static int freePort(int preferred) throws IOException {
    try {
      return bind(preferred);
    } catch (BindException e) {
      return bind(0);
    }
  }

  private static int bind(int port) throws IOException {
    try (ServerSocket socket = new ServerSocket(port, 1, InetAddresses.forString(LOOPBACK))) {
      return socket.getLocalPort();
    }
  }

  private void greet(Address listen, Address admin, Path config, List<Node> nodes) {
    String adminOption = admin.equals(ConfigReader.DEFAULT_ADMIN) ? "" : " --admin " + admin;
    out()
        .printf(
            Locale.ROOT,
            """

        Tidegate is ready on %1$s. Point any memcached client at it.

          Nodes   %2$s
          Admin   http://%3$s/
          Config  %4$s

        Try, in another terminal:

          printf 'set hello 0 0 5\\r\\nworld\\r\\nget hello\\r\\nquit\\r\\n' | nc %5$s %6$d
          bin/tidegate route hello%7$s
          bin/tidegate status --watch%7$s

        %8$s
        Ctrl-C stops everything.

        """,
            listen,
            nodes.stream()
                .map(node -> node.address() + " (pid " + node.pid() + ")")
                .collect(Collectors.joining(", ")),
            admin,
            Printable.escape(config.toString()),
            listen.host(),
            listen.port(),
            adminOption,
            demo
                ? "Open the admin address in a browser, and watch the hit ratio as nodes come and go."
                : "Then take a server out of the config and save: its keys move, and still hit.");
  }
}
