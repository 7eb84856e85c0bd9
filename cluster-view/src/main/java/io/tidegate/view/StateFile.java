package io.tidegate.view;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import com.google.common.net.PercentEscaper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One pool's view on disk. A write replaces it whole or not at all, and survives a power cut. */
public final class StateFile {
  private static final int MAX_NAME = 100;

  private final Path current;
  private final Path draft;
  private final Path outdated;

  public StateFile(Path directory, String pool) {
    String name = new PercentEscaper("-_", false).escape(pool);
    if (name.length() > MAX_NAME) {
      name = name.substring(0, MAX_NAME) + "." + Hashing.sha256().hashString(pool, UTF_8);
    }
    current = directory.resolve(name + ".view.json");
    draft = directory.resolve(name + ".view.tmp");
    outdated = directory.resolve(name + ".view.old");
  }

  /** The stored view, or null if there is none. After an outdated one, every node is down. */
  public @Nullable View read() throws IOException {
    if (Files.exists(current)) {
      return decode(current);
    }
    if (!Files.exists(outdated)) {
      return null;
    }
    View last = decode(outdated);
    Layout layout = last.phase().isReversible() ? last.from() : last.to();
    return View.stable(last.epoch() + 1, layout, Set.copyOf(layout.addresses()));
  }

  public void write(View view) throws IOException {
    try {
      Durable.write(current, draft, ViewJson.encode(view) + "\n");
      // Should this outlive a power cut, the current file still comes first.
      Files.deleteIfExists(outdated);
    } catch (IOException e) {
      throw new IOException("cannot write " + current + " (" + e + "); check state_dir", e);
    }
  }

  /** Records that the stored view has been overtaken. A rename does that even on a full disk. */
  public void markOutdated() throws IOException {
    if (Files.exists(current)) {
      Durable.rename(current, outdated);
    }
  }

  private static View decode(Path file) throws IOException {
    try {
      return ViewJson.decode(new String(Files.readAllBytes(file), UTF_8), Layout::new);
    } catch (IllegalArgumentException | IOException e) {
      throw new IOException(
          "cannot use the state file %s: %s. Restore it, or delete it and flush the pool's nodes"
              .formatted(file, e instanceof IOException ? e : e.getMessage()),
          e);
    }
  }
}
