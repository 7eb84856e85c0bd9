package io.tidegate.view;

import static io.tidegate.view.StoredJson.field;
import static io.tidegate.view.StoredJson.invalid;
import static io.tidegate.view.StoredJson.objects;

import io.tidegate.config.Address;
import io.tidegate.config.HashKind;
import io.tidegate.config.HashTag;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.Server;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A view's versioned JSON form. Digests are left out: a draining view read back always asks. */
public final class ViewJson {
  private static final int FORMAT = 1;

  private ViewJson() {}

  public static String encode(View view) {
    JsonObject json =
        new JsonObject()
            .put("format", FORMAT)
            .put("epoch", view.epoch())
            .put("phase", view.phase().label())
            .put("to", spec(view.to().spec()));
    if (view.changesLayout()) {
      json.put("from", spec(view.from().spec()));
    }
    return json.put("was_down", addresses(view.wasDown()))
        .put("down", addresses(view.down()))
        .put("leaving", addresses(view.leaving()))
        .encodePrettily();
  }

  /**
   * Reads what {@link #encode} wrote.
   *
   * @param layouts builds a layout, or finds one already built
   * @throws IllegalArgumentException if the text is damaged or of a newer format
   */
  public static View decode(String text, Function<Layout.Spec, Layout> layouts) {
    JsonObject json = StoredJson.parse(text, FORMAT);
    Phase phase = constant(Phase.class, json, "phase");
    Layout to = layouts.apply(readSpec(field(json, "to", JsonObject.class)));
    Layout from =
        json.containsKey("from")
            ? layouts.apply(readSpec(field(json, "from", JsonObject.class)))
            : to;
    return new View(
        field(json, "epoch", Number.class).longValue(),
        phase,
        from,
        to,
        readAddresses(json, "was_down"),
        readAddresses(json, "down"),
        readAddresses(json, "leaving"),
        phase == Phase.DRAINING ? Fallback.ALWAYS : Fallback.NEVER);
  }

  /** A layout's part of the form, alone. */
  public static String encodeSpec(Layout.Spec spec) {
    return spec(spec).encode();
  }

  /** Reads what {@link #encodeSpec} wrote, or throws {@link IllegalArgumentException}. */
  public static Layout.Spec decodeSpec(String text) {
    return readSpec(StoredJson.parse(text));
  }

  private static JsonObject spec(Layout.Spec spec) {
    JsonArray servers = new JsonArray();
    for (Server server : spec.servers()) {
      servers.add(
          new JsonObject()
              .put("address", address(server.address()))
              .put("name", server.name())
              .put("weight", server.weight())
              .put("host", server.host()));
    }
    HashTag tag = spec.hashTag();
    HashKind hash = spec.hash();
    JsonObject json =
        new JsonObject()
            .put("servers", servers)
            .put("placement", spec.placement().name().toLowerCase(Locale.ROOT))
            .put("hash", hash == null ? "" : hash.name().toLowerCase(Locale.ROOT))
            .put("replicas", spec.replicas())
            .put("hash_tag", tag == null ? "" : "" + tag.opener() + tag.closer())
            .put("skipped", addresses(spec.skipped()));
    return spec.overrides().equals(Overrides.NONE)
        ? json
        : json.put("overrides", OverridesJson.encode(spec));
  }

  private static Layout.Spec readSpec(JsonObject json) {
    List<Server> servers = objects(json, "servers").map(ViewJson::readServer).toList();
    Set<Address> skipped = readAddresses(json, "skipped");
    if (servers.stream().allMatch(server -> skipped.contains(server.address()))) {
      throw invalid("servers");
    }
    String tag = field(json, "hash_tag", String.class);
    if (!tag.isEmpty() && tag.length() != 2) {
      throw invalid("hash_tag");
    }
    PlacementKind placement = constant(PlacementKind.class, json, "placement");
    return new Layout.Spec(
        servers,
        placement,
        placement.defaultHash() == null ? null : constant(HashKind.class, json, "hash"),
        positive(json, "replicas"),
        tag.isEmpty() ? null : new HashTag(tag.charAt(0), tag.charAt(1)),
        skipped,
        json.containsKey("overrides")
            ? OverridesJson.decode(field(json, "overrides", JsonObject.class), servers)
            : Overrides.NONE);
  }

  private static Server readServer(JsonObject json) {
    return new Server(
        readAddress(field(json, "address", JsonObject.class)),
        field(json, "name", String.class),
        positive(json, "weight"),
        field(json, "host", String.class));
  }

  static JsonArray addresses(Set<Address> nodes) {
    return new JsonArray(
        nodes.stream()
            .sorted(Comparator.comparing(Address::toString))
            .map(ViewJson::address)
            .toList());
  }

  static Set<Address> readAddresses(JsonObject json, String key) {
    return objects(json, key).map(ViewJson::readAddress).collect(Collectors.toUnmodifiableSet());
  }

  private static JsonObject address(Address node) {
    return new JsonObject().put("host", node.host()).put("port", node.port());
  }

  private static Address readAddress(JsonObject json) {
    return new Address(field(json, "host", String.class), field(json, "port", Integer.class));
  }

  private static <E extends Enum<E>> E constant(Class<E> type, JsonObject json, String key) {
    String label = field(json, key, String.class);
    return Arrays.stream(type.getEnumConstants())
        .filter(constant -> constant.name().equalsIgnoreCase(label))
        .findFirst()
        .orElseThrow(() -> invalid(key));
  }

  private static int positive(JsonObject json, String key) {
    int value = field(json, key, Integer.class);
    if (value < 1) {
      throw invalid(key);
    }
    return value;
  }
}
