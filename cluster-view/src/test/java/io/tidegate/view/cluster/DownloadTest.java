package io.tidegate.view.cluster;

import static io.tidegate.view.cluster.Stage.node;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.view.cluster.Message.Chunk;
import io.tidegate.view.cluster.Message.Fetch;
import io.tidegate.view.cluster.Packed.PackedDigests;
import io.tidegate.view.cluster.Packed.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class DownloadTest {
  static Stream<byte[]> unreadable() {
    return Stream.of(
        new byte[] {100},
        Codec.encode(new PackedDigests(List.of(new Source(node(0), new byte[] {9, 9})), null)),
        Codec.encode(new PackedDigests(List.of(), new byte[] {1, 2, 3})));
  }

  @ParameterizedTest
  @MethodSource("unreadable")
  void digestsThatCannotBeReadAreFetchedOnceAndEveryMissAsksTheSource(byte[] packed) {
    List<Message> sent = new ArrayList<>();
    Download download = new Download("main", 7, sent::add);
    download.tick();
    download.on(new Chunk("main", 7, 0, packed.length, packed));
    download.tick();
    download.tick();
    assertThat(sent).containsExactly(new Fetch("main", 7, 0));
    assertThat(download.digests()).isNull();
    assertThat(download.mayHold(node(0), new byte[] {'k'})).isTrue();
  }
}
