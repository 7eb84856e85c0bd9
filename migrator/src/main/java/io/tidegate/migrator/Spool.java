package io.tidegate.migrator;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import com.google.common.collect.AbstractIterator;
import io.tidegate.migrator.select.Heat;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A list of keys that is written once and read hottest first, in linear time. Past a budget of
 * heap, it goes to a temporary file. One thread at a time uses it, and any may close it.
 */
final class Spool implements Iterable<Spool.Entry>, AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Spool.class.getName());
  private static final int FIRST_BLOCK = 512;
  private static final int BLOCK = 32 * 1024;
  private static final long HEAP_BUDGET = 16 << 20;

  private final Path directory;
  private final long heapBudget;
  private final List<List<Block>> sealed = new ArrayList<>();
  private final @Nullable ByteBuffer[] open = new ByteBuffer[Heat.LEVELS];
  private @Nullable FileChannel file;
  private long heapBytes;
  private long fileBytes;
  private long size;
  private boolean truncated;
  private boolean closed;

  /** A key, with a number of the writer's choosing. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Entry(byte[] key, int heat, long tag) {}

  /** Entries of one heat: in the heap, or else at an offset in the file. */
  private record Block(int heat, @Nullable ByteBuffer bytes, long offset, int length) {}

  Spool() {
    this(Path.of(System.getProperty("java.io.tmpdir")), HEAP_BUDGET);
  }

  Spool(Path directory, long heapBudget) {
    this.directory = directory;
    this.heapBudget = heapBudget;
    for (int heat = 0; heat < Heat.LEVELS; heat++) {
      sealed.add(new ArrayList<>());
    }
  }

  /** Adds an entry, or drops it if the disk has failed. */
  void add(byte[] key, int heat, long tag) {
    ByteBuffer block = open[heat];
    if (block == null) {
      block = ByteBuffer.allocate(FIRST_BLOCK);
    } else if (block.remaining() < 1 + key.length + Long.BYTES) {
      if (block.capacity() < BLOCK) {
        block = ByteBuffer.allocate(2 * block.capacity()).put(block.flip());
      } else if (!truncated && seal(heat, block)) {
        block = ByteBuffer.allocate(BLOCK);
      } else {
        return;
      }
    }
    open[heat] = block.put((byte) key.length).put(key).putLong(tag);
    size++;
  }

  long size() {
    return size;
  }

  /** Whether entries were dropped. */
  boolean isTruncated() {
    return truncated;
  }

  private boolean seal(int heat, ByteBuffer block) {
    ByteBuffer bytes = block.duplicate().flip();
    int length = bytes.limit();
    if (heapBytes + BLOCK <= heapBudget) {
      heapBytes += BLOCK;
      sealed.get(heat).add(new Block(heat, bytes, 0, length));
      return true;
    }
    try {
      while (bytes.hasRemaining()) {
        file().write(bytes, fileBytes + bytes.position());
      }
    } catch (IOException e) {
      LOG.log(Level.WARNING, "Cannot spill a list of keys to " + directory + ": " + e);
      truncated = true;
      return false;
    }
    sealed.get(heat).add(new Block(heat, null, fileBytes, length));
    fileBytes += length;
    return true;
  }

  private synchronized FileChannel file() throws IOException {
    if (closed) {
      throw new ClosedChannelException();
    }
    if (file == null) {
      Path path = Files.createTempFile(directory, "tidegate-", ".keys");
      file = FileChannel.open(path, READ, WRITE, DELETE_ON_CLOSE);
    }
    return file;
  }

  @Override
  public Iterator<Entry> iterator() {
    Deque<Block> blocks = new ArrayDeque<>();
    for (int heat = Heat.LEVELS - 1; heat >= 0; heat--) {
      blocks.addAll(sealed.get(heat));
      ByteBuffer last = open[heat];
      if (last != null) {
        blocks.add(new Block(heat, last.duplicate().flip(), 0, last.position()));
      }
    }
    return new AbstractIterator<>() {
      private ByteBuffer bytes = ByteBuffer.allocate(0);
      private int heat;

      @Override
      protected @Nullable Entry computeNext() {
        if (!bytes.hasRemaining()) {
          Block block = blocks.poll();
          if (block == null) {
            return endOfData();
          }
          heat = block.heat();
          bytes = load(block);
        }
        byte[] key = new byte[Byte.toUnsignedInt(bytes.get())];
        bytes.get(key);
        return new Entry(key, heat, bytes.getLong());
      }
    };
  }

  private ByteBuffer load(Block block) {
    if (block.bytes() != null) {
      return block.bytes().duplicate();
    }
    ByteBuffer bytes = ByteBuffer.allocate(block.length());
    try {
      while (bytes.hasRemaining()) {
        if (file().read(bytes, block.offset() + bytes.position()) < 0) {
          throw new EOFException();
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot read back a list of keys from " + directory, e);
    }
    return bytes.flip();
  }

  @Override
  public synchronized void close() {
    closed = true;
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      LOG.log(Level.DEBUG, "Closing a spool failed", e);
    }
  }
}
