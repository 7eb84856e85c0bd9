package io.tidegate.view;

import static io.tidegate.view.Specs.key;
import static io.tidegate.view.Specs.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DigestTest {
  private static Digest of(int keys) {
    Digest digest = new Digest(Digest.Shape.of(keys, 0.01, 1e-4));
    IntStream.range(0, keys).forEach(i -> digest.add(key(i)));
    return digest;
  }

  private static long present(Digest digest, int from, int to) {
    return IntStream.range(from, to).filter(i -> digest.mightContain(key(i))).count();
  }

  @Test
  void isSizedAsInThePapersExample() {
    Digest.Shape shape = Digest.Shape.of(10_000, 1e-4, 1e-4);
    assertThat(shape.counters()).isBetween(375_000, 400_000);
    assertThat(shape.bits()).isEqualTo(3);
  }

  @Test
  void holdsEveryKeyAndMeetsItsErrorRate() {
    Digest digest = of(50_000);
    assertThat(present(digest, 0, 50_000)).isEqualTo(50_000);
    assertThat(present(digest, 50_000, 150_000)).isBetween(800L, 1200L);
  }

  @Test
  void forgetsKeysRemovedFromManyThreadsAndKeepsTheRest() {
    Digest digest = of(50_000);
    IntStream.range(0, 25_000).parallel().forEach(i -> digest.remove(key(i)));
    assertThat(present(digest, 25_000, 50_000)).isEqualTo(25_000);
    assertThat(present(digest, 0, 25_000)).isLessThan(100);
  }

  @Test
  void overflowNeverHidesAKey() {
    Digest digest = new Digest(new Digest.Shape(64, 2));
    IntStream.range(0, 200).forEach(i -> digest.add(key(i)));
    IntStream.range(10, 200).forEach(i -> digest.remove(key(i)));
    assertThat(present(digest, 0, 10)).isEqualTo(10);
  }

  @Test
  void survivesSerialisationAndRejectsDamage() {
    byte[] bytes = of(1000).toBytes();
    Digest copy = Digest.fromBytes(bytes);
    assertThat(present(copy, 0, 1000)).isEqualTo(1000);
    assertThat(copy.toBytes()).isEqualTo(bytes);
    assertThatThrownBy(() -> Digest.fromBytes(Arrays.copyOf(bytes, 100)))
        .hasMessageContaining("length");
    bytes[0]++;
    assertThatThrownBy(() -> Digest.fromBytes(bytes)).hasMessageContaining("format");
  }

  @Test
  void aFallbackCoversWrittenKeysAndTheirLeavingHidesNoOthers() {
    Journal journal = new Journal();
    IntStream.range(100, 50_000).forEach(i -> journal.written(key(i)));
    Digest digest = of(100);
    Fallback fallback = new Digests(Map.of(node(0), digest), journal.drain().written());
    IntStream.range(100, 50_000).forEach(i -> fallback.left(node(0), key(i)));
    assertThat(present(digest, 0, 100)).isEqualTo(100);
    assertThat(fallback.mayHold(node(0), key(100))).isTrue();
    fallback.left(node(0), key(7));
    assertThat(fallback.mayHold(node(0), key(7))).isFalse();
    assertThat(fallback.mayHold(node(1), key(7))).as("a source without a digest").isTrue();
  }
}
