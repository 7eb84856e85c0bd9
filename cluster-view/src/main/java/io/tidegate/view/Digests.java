package io.tidegate.view;

import com.google.common.hash.BloomFilter;
import io.tidegate.config.Address;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The fallback of a warm transition: what each source held when it was dumped, and what was written
 * since. A source without a digest is always asked.
 *
 * @param written the moving keys mutated while preparing, merged across proxies
 */
public record Digests(Map<Address, Digest> bySource, @Nullable BloomFilter<byte[]> written)
    implements Fallback {

  public Digests {
    bySource = Map.copyOf(bySource);
  }

  @Override
  public boolean mayHold(Address source, byte[] key) {
    Digest digest = bySource.get(source);
    return digest == null || digest.mightContain(key) || wasWritten(key);
  }

  @Override
  public void left(Address source, byte[] key) {
    Digest digest = bySource.get(source);
    // The dump may not have seen a written key, and then its counters belong to others.
    if (digest != null && !wasWritten(key)) {
      digest.remove(key);
    }
  }

  private boolean wasWritten(byte[] key) {
    return written != null && written.mightContain(key);
  }
}
