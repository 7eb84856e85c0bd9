package io.tidegate.view.cluster;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import io.tidegate.view.Layout;
import java.util.function.Function;

/** Builds each layout once for as long as some view uses it. Safe for any thread. */
public final class Layouts implements Function<Layout.Spec, Layout> {
  private final LoadingCache<Layout.Spec, Layout> built =
      CacheBuilder.newBuilder().weakValues().build(CacheLoader.from(Layout::new));

  @Override
  public Layout apply(Layout.Spec spec) {
    return built.getUnchecked(spec);
  }
}
