package io.tidegate.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tidegate.config.Address;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A small blocking memcached client that hides nothing. Strings are bytes, one a character. One
 * thread may send while another reads. Failures and timeouts are {@link UncheckedIOException}s.
 */
public final class Wire implements AutoCloseable {
  private final SocketChannel channel;
  private final Selector readable = Selector.open();
  private final Selector writable = Selector.open();
  private final InputStream in = new BufferedInputStream(new Input(), 1 << 16);
  private volatile Duration timeout = Duration.ofSeconds(30);

  /** One hit of a retrieval command; {@code cas} is empty unless the command returns a token. */
  public record Item(String key, long flags, String value, String cas) {}

  private Wire(SocketChannel channel) throws IOException {
    this.channel = channel;
    channel.configureBlocking(false);
    channel.register(readable, SelectionKey.OP_READ);
    channel.register(writable, SelectionKey.OP_WRITE);
  }

  public static Wire to(Address address) {
    try {
      if (address.isUnix()) {
        return new Wire(SocketChannel.open(UnixDomainSocketAddress.of(address.host())));
      }
      SocketChannel tcp = SocketChannel.open(new InetSocketAddress(address.host(), address.port()));
      return new Wire(tcp.setOption(StandardSocketOptions.TCP_NODELAY, true));
    } catch (IOException e) {
      throw new UncheckedIOException("cannot connect to " + address, e);
    }
  }

  /** Sets how long a read or a send may make no progress. */
  public void timeout(Duration limit) {
    timeout = limit;
  }

  /** Sends exactly these bytes. */
  public void send(String bytes) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes.getBytes(ISO_8859_1));
    try {
      while (buffer.hasRemaining()) {
        if (channel.write(buffer) == 0) {
          await(writable);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Reads a line, and returns it without its CRLF. */
  public String line() {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    try {
      for (int next = in.read(); next != '\n'; next = in.read()) {
        if (next < 0) {
          throw new EOFException("closed after \"" + line.toString(ISO_8859_1) + "\"");
        }
        line.write(next);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    String text = line.toString(ISO_8859_1);
    if (!text.endsWith("\r")) {
      throw new IllegalStateException("a line ends without CR: " + text);
    }
    return text.substring(0, text.length() - 1);
  }

  /** Reads exactly this many bytes. */
  public String read(int length) {
    try {
      byte[] bytes = in.readNBytes(length);
      if (bytes.length < length) {
        throw new EOFException("closed after " + bytes.length + " of " + length + " bytes");
      }
      return new String(bytes, ISO_8859_1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Reads a value and the CRLF after it. */
  public String body(int length) {
    String body = read(length);
    if (!read(2).equals("\r\n")) {
      throw new IllegalStateException("a value is not followed by CRLF");
    }
    return body;
  }

  /** Reads until the peer closes or resets the connection. */
  public String readToEnd() {
    ByteArrayOutputStream rest = new ByteArrayOutputStream();
    try {
      in.transferTo(rest);
    } catch (SocketTimeoutException e) {
      throw new UncheckedIOException("still open after " + rest.toString(ISO_8859_1), e);
    } catch (IOException reset) {
      return rest.toString(ISO_8859_1);
    }
    return rest.toString(ISO_8859_1);
  }

  /** Sends a request and CRLF, and returns the first line of the reply. */
  public String call(String request) {
    send(request + "\r\n");
    return line();
  }

  /** Runs {@code set} with no flags and no expiry, and returns the reply. */
  public String set(String key, String value) {
    return call("set " + key + " 0 0 " + value.length() + "\r\n" + value);
  }

  public @Nullable String get(String key) {
    return get(List.of(key)).get(key);
  }

  /** The hits of one multi-get, in the reply's order. */
  public Map<String, String> get(Collection<String> keys) {
    Map<String, String> values = new LinkedHashMap<>();
    retrieve("get " + String.join(" ", keys)).forEach(item -> values.put(item.key(), item.value()));
    return values;
  }

  /** Runs a {@code get}, {@code gets}, {@code gat} or {@code gats} line. */
  public List<Item> retrieve(String request) {
    send(request + "\r\n");
    return items();
  }

  /** Reads values up to {@code END}, and throws {@link IllegalStateException} on anything else. */
  public List<Item> items() {
    List<Item> items = new ArrayList<>();
    for (String line = line(); !line.equals("END"); line = line()) {
      String[] words = line.split(" ", -1);
      if (!words[0].equals("VALUE")) {
        throw new IllegalStateException("after " + items.size() + " values: " + line);
      }
      String value = body(Integer.parseInt(words[3]));
      items.add(
          new Item(words[1], Long.parseLong(words[2]), value, words.length > 4 ? words[4] : ""));
    }
    return items;
  }

  /** Runs a {@code stats} line. */
  public Map<String, String> stats(String request) {
    Map<String, String> stats = new LinkedHashMap<>();
    for (String line = call(request); !line.equals("END"); line = line()) {
      String[] words = line.split(" ", 3);
      if (!words[0].equals("STAT") || words.length < 3) {
        throw new IllegalStateException("not a statistic: " + line);
      }
      stats.put(words[1], words[2]);
    }
    return stats;
  }

  /** Closes the sending half, as {@code nc} does at the end of its input. */
  public void shutdownOutput() {
    try {
      channel.shutdownOutput();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    try (readable;
        writable) {
      channel.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void await(Selector selector) throws IOException {
    if (selector.select(ready -> {}, timeout.toMillis()) == 0) {
      throw new SocketTimeoutException("no progress in " + timeout.toMillis() + " ms");
    }
  }

  private final class Input extends InputStream {
    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      ByteBuffer buffer = ByteBuffer.wrap(bytes, offset, length);
      int count = channel.read(buffer);
      while (count == 0 && length > 0) {
        await(readable);
        count = channel.read(buffer);
      }
      return count;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }
  }
}
