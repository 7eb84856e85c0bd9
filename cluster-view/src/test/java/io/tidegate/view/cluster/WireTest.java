package io.tidegate.view.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.view.Notes;
import io.tidegate.view.Phase;
import io.tidegate.view.cluster.Message.Probe;
import java.io.IOException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class WireTest {
  private static final Probe PROBE = new Probe("main", new Address("a", 11211), 300);

  private final Seal seal = new Seal("prod", "tide");

  record Older(String name, int count) {}

  record Newer(
      String name,
      int count,
      Older more,
      List<Long> list,
      boolean flag,
      double share,
      Phase phase) {}

  @Test
  void recordsSurviveAndNeighbouringVersionsReadEachOther() {
    Newer newer =
        new Newer(
            "é", -1, new Older("", 0), List.of(0L, Long.MIN_VALUE), true, 0.25, Phase.CLOSING);
    assertThat(Codec.decode(Codec.encode(newer), Newer.class)).isEqualTo(newer);
    assertThat(Codec.decode(Codec.encode(newer), Older.class)).isEqualTo(new Older("é", -1));
    assertThat(Codec.decode(Codec.encode(new Older("a", 1)), Newer.class))
        .isEqualTo(new Newer("a", 1, null, List.of(), false, 0, null));
  }

  @Test
  void theBytesOfAMessageStayAsTheyAre() {
    assertThat(HexFormat.of().formatHex(seal.close("a", "b", PROBE)))
        .startsWith("01060161056d61696e060261032bcb03012c");
  }

  /** A failure means that running proxies could not read the new form: add only at the end. */
  @Test
  void noComponentOfFormatOneHasMovedOrChanged() throws IOException {
    Set<String> now = new LinkedHashSet<>();
    Message.KINDS.forEach(
        kind -> now.add("kind " + Message.KINDS.indexOf(kind) + " " + kind.getSimpleName()));
    Message.KINDS.forEach(kind -> describe(kind, now));
    List.of(Roster.class, Packed.PackedNotes.class, Packed.PackedDigests.class)
        .forEach(kind -> describe(kind, now));
    assertThat(now)
        .containsAll(Files.readAllLines(Path.of("src/test/resources/cluster-format-1.txt")));
  }

  @Test
  void onlyTheIntactMessageOpensAndOnlyForItsRecipient() {
    byte[] bytes = seal.close("a", "b", PROBE);
    assertThat(seal.open("b", bytes)).isEqualTo(new Seal.Genuine("a", PROBE));
    assertThat(seal.open("c", bytes)).isInstanceOf(Seal.Foreign.class);
    assertThat(new Seal("prod", "ebb").open("b", bytes)).isInstanceOf(Seal.Foreign.class);
    assertThat(new Seal("test", "tide").open("b", bytes)).isInstanceOf(Seal.Foreign.class);
    for (int i = 0; i < bytes.length; i++) {
      byte[] changed = bytes.clone();
      changed[i] ^= 1;
      assertThat(seal.open("b", changed) instanceof Seal.Genuine).isFalse();
      assertThat(seal.open("b", Arrays.copyOf(bytes, i)) instanceof Seal.Genuine).isFalse();
    }
  }

  private static void describe(Type type, Set<String> lines) {
    if (type instanceof ParameterizedType list) {
      describe(list.getActualTypeArguments()[0], lines);
    } else if (type instanceof Class<?> kind && kind.isRecord() && kind != Notes.class) {
      RecordComponent[] components = kind.getRecordComponents();
      for (int i = 0; i < components.length; i++) {
        String name = components[i].getGenericType().getTypeName().replaceAll("\\w+[.$]", "");
        lines.add(kind.getSimpleName() + " " + i + " " + name);
      }
      Arrays.stream(components).forEach(component -> describe(component.getGenericType(), lines));
    }
  }
}
