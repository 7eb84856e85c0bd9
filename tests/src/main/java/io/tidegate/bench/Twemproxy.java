package io.tidegate.bench;

import io.tidegate.config.Address;
import io.tidegate.rig.Child;
import io.tidegate.rig.FreePorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** twemproxy at its best: a fast and even hash, and one open, pipelined connection to each node. */
final class Twemproxy implements Contender {
  @Override
  public String name() {
    return "twemproxy";
  }

  @Override
  public Protocol protocolFor(Protocol wanted) {
    return Protocol.TEXT;
  }

  @Override
  public Target launch(Stage stage, Setup setup) throws IOException {
    Address listen = FreePorts.address();
    StringBuilder yaml = new StringBuilder("main:\n  listen: " + listen + "\n");
    yaml.append(
        """
          hash: murmur
          distribution: ketama
          preconnect: true
          server_connections: 1
          backlog: 4096
          timeout: 5000
          servers:
        """);
    for (int i = 0; i < setup.nodes().size(); i++) {
      yaml.append("    - " + setup.nodes().get(i) + ":1 node" + i + "\n");
    }
    Path file = stage.directory().resolve("twemproxy-" + listen.port() + ".yml");
    Files.writeString(file, yaml);
    List<String> command = new ArrayList<>(setup.prefix());
    command.addAll(List.of("nutcracker", "-c", file.toString(), "-p", file + ".pid"));
    command.addAll(List.of("-a", "127.0.0.1", "-s", String.valueOf(FreePorts.next())));
    command.addAll(List.of("-v", "4", "-o", "/dev/stderr"));
    Child process = Child.start(command, Map.of());
    stage.onClose(process::close);
    return new Target(listen, process);
  }
}
