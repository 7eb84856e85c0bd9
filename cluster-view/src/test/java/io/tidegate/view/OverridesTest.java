package io.tidegate.view;

import static io.tidegate.view.Specs.key;
import static io.tidegate.view.Specs.node;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OverridesTest {
  private static final Cachelet SLICE = new Cachelet(node(0), 7);

  private static PoolConfig pool(String servers, String standby, String settings)
      throws ConfigException {
    String text =
        "pools: {main: {servers: [%s], balance: {hot_keys: true, cachelets: true}, autoscale: {database_rate: 1, standby: [%s], %s}}}"
            .formatted(addresses(servers), addresses(standby), settings);
    return requireNonNull(ConfigReader.parse(text, "t.yaml").pools().get("main"));
  }

  private static String addresses(String digits) {
    return digits
        .chars()
        .mapToObj(digit -> node(digit - '0').toString())
        .collect(Collectors.joining(", "));
  }

  @Test
  void aHotKeysCopiesFollowItsHomeAndNeverReplaceIt() {
    Layout.Spec spec = Specs.spec(4);
    Address home = new Layout(spec).nodes(key("k"), Set.of()).get(0);
    List<Address> all = IntStream.range(0, 4).mapToObj(Specs::node).toList();
    Layout layout = new Layout(spec.with(Overrides.NONE.withHotKeys(Map.of("k", all))));
    assertThat(layout.nodes(key("k"), Set.of()))
        .startsWith(home)
        .containsExactlyInAnyOrderElementsOf(all);
    assertThat(layout.nodes(key("k"), Set.of(home))).isEmpty();
    assertThat(layout.nodes(key("other"), Set.of())).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aMoveChangesOneCacheletAndKeepsReplicasOnDifferentHosts(int replicas) {
    List<Server> servers =
        IntStream.range(0, 6).mapToObj(i -> new Server(node(i), "n" + i, 1, "h" + i / 2)).toList();
    Layout before = new Layout(Specs.spec(servers, PlacementKind.RENDEZVOUS, replicas));
    Layout after =
        new Layout(
            before
                .spec()
                .with(Overrides.NONE.withMoves(Map.of(SLICE, new Cachelet.Move(node(3), null)))));
    int moved = 0;
    for (int slot = 0; slot < before.slots(); slot++) {
      int at = slot;
      int[] was = IntStream.range(0, replicas).map(rank -> before.server(at, rank)).toArray();
      int[] is = IntStream.range(0, replicas).map(rank -> after.server(at, rank)).toArray();
      if (after.cachelet(slot).equals(SLICE)) {
        moved++;
        assertThat(is[0]).isEqualTo(3);
        assertThat(Arrays.stream(is).map(server -> server / 2).distinct()).hasSize(replicas);
      } else if (!Arrays.equals(was, is)) {
        throw new AssertionError("slot " + slot + " moved");
      }
    }
    assertThat(moved).isBetween(120, 220);
  }

  @Test
  void survivesTheViewsJsonForm() throws ConfigException {
    Overrides overrides =
        new Overrides(
            Map.of(Overrides.name(new byte[] {0, '"', (byte) 0xff}), List.of(node(3), node(0))),
            Map.of(
                SLICE,
                new Cachelet.Move(node(3), node(1)),
                new Cachelet(node(1), 0),
                new Cachelet.Move(node(0), null)),
            Set.of(node(2)),
            Set.of(node(3)));
    View view =
        View.stable(
            4, new Layout(Layout.Spec.of(pool("012", "3", "mode: true"), overrides)), Set.of());
    assertThat(ViewJson.decode(ViewJson.encode(view), Layout::new).to().spec().overrides())
        .isEqualTo(overrides);
  }

  /** Node 2 is parked and node 3 drafted, and then the config is edited. */
  @ParameterizedTest
  @CsvSource({
    "012,  34,  true,   013",
    "0125, 34,  true,   0153",
    "02,   34,  true,   03",
    "012,  4,   true,   01",
    "01,   234, true,   013",
    "0123, 4,   true,   013",
    "2,    4,   true,   2",
    "012,  34,  advise, 013",
    "012,  34,  false,  012"
  })
  void anEditKeepsWhatTheAutoscalerDidToTheNodesThatAreStillListed(
      String servers, String standby, String mode, String used) throws ConfigException {
    Overrides scaled = new Overrides(Map.of(), Map.of(), Set.of(node(2)), Set.of(node(3)));
    Layout.Spec spec = Layout.Spec.of(pool(servers, standby, "mode: " + mode), scaled);
    assertThat(spec.servers().stream().map(Server::name).collect(Collectors.joining(", ")))
        .isEqualTo(addresses(used));
  }

  @Test
  void forgetsNodesThatAreGoneAndLoopsThatAreOff() throws ConfigException {
    Overrides overrides =
        Overrides.NONE
            .withHotKeys(Map.of("k", List.of(node(1), node(2))))
            .withMoves(Map.of(SLICE, new Cachelet.Move(node(2), null)));
    assertThat(overrides.within(pool("01", "", "")))
        .isEqualTo(Overrides.NONE.withHotKeys(Map.of("k", List.of(node(1)))));
    String untuned = "pools: {main: {servers: [" + addresses("012") + "]}}";
    assertThat(overrides.within(ConfigReader.parse(untuned, "t.yaml").pools().get("main")))
        .isEqualTo(Overrides.NONE);
  }
}
