package io.tidegate.view;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The board of a proxy that is its own coordinator. */
public final class LocalBoard implements Board {
  private final Map<String, BiConsumer<String, byte[]>> listeners = new ConcurrentHashMap<>();
  private final Map<String, byte[]> values = new ConcurrentHashMap<>();

  @Override
  public void report(String topic, byte[] report) {
    listeners.getOrDefault(topic, (proxy, bytes) -> {}).accept("local", report);
  }

  @Override
  public void onReport(String topic, BiConsumer<String, byte[]> listener) {
    listeners.put(topic, listener);
  }

  @Override
  public void share(String topic, byte[] value) {
    values.put(topic, value);
  }

  @Override
  public byte @Nullable [] shared(String topic) {
    return values.get(topic);
  }
}
