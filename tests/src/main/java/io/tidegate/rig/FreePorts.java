package io.tidegate.rig;

import io.tidegate.config.Address;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.BitSet;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Hands out loopback ports that stay free until they are used, and while a node restarts. They lie
 * below the kernel's ephemeral range, and each is reserved by a lock on one byte of a shared file,
 * which other JVMs respect until this one ends.
 */
public final class FreePorts {
  private static final int FIRST = 20_000;
  private static final int COUNT = 12_000;
  private static final FileChannel RESERVATIONS = open();
  private static final BitSet TRIED = new BitSet();

  private FreePorts() {}

  public static synchronized int next() {
    while (TRIED.cardinality() < COUNT) {
      int slot = TRIED.nextClearBit(ThreadLocalRandom.current().nextInt(COUNT));
      if (slot < COUNT) {
        TRIED.set(slot);
        if (reserve(FIRST + slot)) {
          return FIRST + slot;
        }
      }
    }
    throw new IllegalStateException("no free port from " + FIRST + " to " + (FIRST + COUNT));
  }

  /** A free port of 127.0.0.1. */
  public static Address address() {
    return new Address("127.0.0.1", next());
  }

  private static boolean reserve(int port) {
    try {
      if (RESERVATIONS.tryLock(port, 1, false) == null) {
        return false;
      }
      new ServerSocket(port, 1, InetAddress.getLoopbackAddress()).close();
      return true;
    } catch (IOException inUse) {
      return false;
    }
  }

  private static FileChannel open() {
    String name = "tidegate-ports-" + System.getProperty("user.name");
    Path file = Path.of(System.getProperty("java.io.tmpdir"), name);
    try {
      return FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
