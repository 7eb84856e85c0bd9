package io.tidegate.proxy.control;

import static io.tidegate.view.StoredJson.field;
import static io.tidegate.view.StoredJson.objects;

import io.tidegate.proxy.control.Rerouting.Holding;
import io.tidegate.proxy.control.Rerouting.Reach;
import io.tidegate.view.Durable;
import io.tidegate.view.StoredJson;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The routes last served, on disk. A write replaces them whole, and survives a power cut. */
final class RouteFile {
  private static final System.Logger LOG = System.getLogger(RouteFile.class.getName());
  private static final int FORMAT = 1;

  private final Path current;
  private final Path draft;

  RouteFile(Path directory) {
    current = directory.resolve("routes.json");
    draft = directory.resolve("routes.tmp");
  }

  /** The stored routes, or null if there are none. */
  @Nullable List<Reach> read() {
    if (!Files.exists(current)) {
      return null;
    }
    try {
      return decode(Files.readString(current));
    } catch (IOException | IllegalArgumentException e) {
      throw new UncheckedIOException(
          "cannot use the state file %s: %s. Restore it, or delete it and flush the pools' nodes"
              .formatted(current, e instanceof IOException ? e : e.getMessage()),
          new IOException(e));
    }
  }

  /** Throws only if a failure leaves other routes on disk, which a restart would believe. */
  void write(List<Reach> routes) {
    try {
      Durable.write(current, draft, encode(routes));
    } catch (IOException e) {
      String why = "cannot write " + current + " (" + e + "); check state_dir";
      if (Files.exists(current)) {
        throw new UncheckedIOException(why, e);
      }
      LOG.log(System.Logger.Level.ERROR, "going on without recording the routes: {0}", why);
    }
  }

  static List<Reach> decode(String text) {
    return objects(StoredJson.parse(text, FORMAT), "routes").map(RouteFile::reach).toList();
  }

  static String encode(List<Reach> routes) {
    JsonArray encoded = new JsonArray(routes.stream().map(RouteFile::json).toList());
    return JsonObject.of("format", FORMAT, "routes", encoded).encodePrettily() + "\n";
  }

  private static JsonObject json(Reach route) {
    JsonArray pools = new JsonArray();
    for (Holding held : route.holdings()) {
      pools.add(JsonObject.of("name", held.pool(), "fresh", held.fresh(), "split", held.split()));
    }
    return JsonObject.of("prefix", route.prefix(), "pools", pools);
  }

  private static Reach reach(JsonObject route) {
    List<Holding> holdings = objects(route, "pools").map(RouteFile::holding).toList();
    return new Reach(field(route, "prefix", String.class), holdings);
  }

  private static Holding holding(JsonObject pool) {
    return new Holding(
        field(pool, "name", String.class),
        field(pool, "fresh", Boolean.class),
        field(pool, "split", Boolean.class));
  }
}
