package io.tidegate.rig;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A real memcached node, with one worker thread and 64 MB unless its arguments say otherwise. */
public final class Memcached implements AutoCloseable {
  private final Address address;
  private final List<String> command = new ArrayList<>();
  private Child child;

  private Memcached(Address address, List<String> prefix, List<String> arguments) {
    this.address = address;
    command.addAll(prefix);
    // As root memcached insists on a user; as anyone else it ignores the option.
    command.addAll(List.of("memcached", "-u", "root", "-U", "0", "-t", "1", "-m", "64"));
    command.addAll(
        address.isUnix()
            ? List.of("-s", address.host())
            : List.of("-l", address.host(), "-p", String.valueOf(address.port())));
    command.addAll(arguments);
    child = launch(command, address);
  }

  /** Starts a node on a free port, and waits until it answers. */
  public static Memcached start(String... arguments) {
    return start(FreePorts.address(), List.of(), arguments);
  }

  /**
   * Starts a node and waits until it answers.
   *
   * @param address a loopback address or a Unix socket
   * @param prefix a command that runs it, such as {@code taskset -c 1}
   */
  public static Memcached start(Address address, List<String> prefix, String... arguments) {
    return new Memcached(address, prefix, List.of(arguments));
  }

  private static Child launch(List<String> command, Address address) {
    Child child = Child.start(command, Map.of());
    Wait.until(
        "memcached at " + address,
        () -> {
          child.requireAlive();
          try (Wire wire = Wire.to(address)) {
            return wire.call("version").startsWith("VERSION");
          }
        });
    return child;
  }

  public Address address() {
    return address;
  }

  public long pid() {
    return child.pid();
  }

  public Wire connect() {
    return Wire.to(address);
  }

  /** One figure of {@code stats}. */
  public long stat(String name) {
    try (Wire wire = connect()) {
      return Long.parseLong(requireNonNull(wire.stats("stats").get(name), name));
    }
  }

  /** Sends SIGKILL and waits for the end. */
  public void kill() {
    child.kill();
  }

  /** Kills the node if it runs, and starts it again, empty, at the same address. */
  public void restart() {
    child.kill();
    child = launch(command, address);
  }

  /** Sends SIGSTOP: the node keeps its items and connections, and answers nothing. */
  public void pause() {
    child.pause();
  }

  public void resume() {
    child.resume();
  }

  @Override
  public void close() {
    child.close();
  }
}
