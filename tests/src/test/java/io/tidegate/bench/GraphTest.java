package io.tidegate.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GraphTest {
  @TempDir Path directory;

  @Test
  void readsACompressedEdgeListAndRenumbersItsUsers() throws IOException {
    Path file = directory.resolve("edges.txt.gz");
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file))) {
      out.write(Text.bytes("# From To\r\n70\t99999999999\r\n70 5\r\n\r\n5,70\r\n70 5\r\n"));
    }
    Graph graph = Graph.read(file);
    assertThat(graph.users()).isEqualTo(3);
    assertThat(graph.friends()).containsExactly(new int[] {1, 2}, new int[] {0});
  }

  @Test
  void aLineThatIsNoEdgeIsNamed() throws IOException {
    Path file = Files.writeString(directory.resolve("edges.txt"), "1 2\n3\n");
    assertThatThrownBy(() -> Graph.read(file)).hasMessageContaining("edges.txt:2: expected two");
  }
}
