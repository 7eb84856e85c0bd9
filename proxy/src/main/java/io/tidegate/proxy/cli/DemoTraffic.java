package io.tidegate.proxy.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.tidegate.config.Address;
import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.Socket;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * A shop's traffic: it reads products, some far more than others, stores those it missed, and
 * updates a few. It knows each product's last version, so it can tell a stale read. One thread owns
 * it.
 */
final class DemoTraffic implements AutoCloseable {
  static final int PRODUCTS = 24_000;

  private static final int BATCH = 25;
  private static final int TIMEOUT_MILLIS = 30_000;
  private static final String PADDING = " " + "x".repeat(3_000);

  private final SplittableRandom random = new SplittableRandom(1);
  private final int[] versions = new int[PRODUCTS];
  private final Socket socket;
  private final BufferedReader in;
  private final OutputStream out;
  private long reads;
  private long hits;
  private long stale;

  /** What some reads found. */
  record Counts(long reads, long hits, long stale) {
    double hitPercent() {
      return 100.0 * hits / Math.max(1, reads);
    }
  }

  DemoTraffic(Address proxy) throws IOException {
    socket = new Socket(proxy.host(), proxy.port());
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(TIMEOUT_MILLIS);
    in = new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII));
    out = new BufferedOutputStream(socket.getOutputStream(), 1 << 16);
  }

  /** Stores every product. */
  void fill() throws IOException {
    for (int first = 0; first < PRODUCTS; first += 100) {
      store(IntStream.range(first, Math.min(PRODUCTS, first + 100)).boxed().toList());
    }
  }

  /** Sends one batch of reads, then the writes that follow from it. */
  void step() throws IOException {
    List<Integer> products = IntStream.range(0, BATCH).map(i -> pick()).boxed().toList();
    for (int product : products) {
      send("get " + key(product));
    }
    out.flush();
    Set<Integer> writes = new LinkedHashSet<>();
    for (int product : products) {
      if (!read(product)) {
        writes.add(product);
      }
    }
    writes.add(random.nextInt(PRODUCTS));
    store(writes);
  }

  /** The counts since the last call. */
  Counts take() {
    Counts counts = new Counts(reads, hits, stale);
    reads = 0;
    hits = 0;
    stale = 0;
    return counts;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  /** A few best sellers, and a long tail. */
  private int pick() {
    double draw = random.nextDouble();
    return random.nextInt(5) == 0 ? (int) (8 * Math.pow(draw, 5)) : (int) (PRODUCTS * draw * draw);
  }

  private boolean read(int product) throws IOException {
    reads++;
    if (!line().startsWith("VALUE ")) {
      return false;
    }
    hits++;
    if (Integer.parseInt(line().split(" ", 2)[0]) < versions[product]) {
      stale++;
    }
    line();
    return true;
  }

  private void store(Collection<Integer> products) throws IOException {
    for (int product : products) {
      String value = (versions[product] + 1) + PADDING;
      send("set " + key(product) + " 0 0 " + value.length());
      send(value);
    }
    out.flush();
    for (int product : products) {
      if (line().equals("STORED")) {
        versions[product]++;
      }
    }
  }

  private static String key(int product) {
    return "product:" + product;
  }

  private void send(String line) throws IOException {
    out.write((line + "\r\n").getBytes(US_ASCII));
  }

  private String line() throws IOException {
    String line = in.readLine();
    if (line == null) {
      throw new EOFException("the proxy closed the connection");
    }
    return line;
  }
}
