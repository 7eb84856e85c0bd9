package io.tidegate.proxy.route.policy;

import io.tidegate.config.Target.Command;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.route.Route;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Picks a route by the command. Unless they have routes of their own, {@code gets} follows {@code
 * get} and {@code cas} follows {@code set}, since the other protocols don't tell them apart.
 * Nothing here keeps the routes' pools in step.
 */
final class CommandRoute implements Route {
  private final Route usual;
  private final Map<Command, Route> routes = new EnumMap<>(Command.class);

  CommandRoute(Route usual, Map<Command, Route> exceptions) {
    this.usual = usual;
    routes.putAll(exceptions);
    routes.putIfAbsent(Command.GETS, of(Command.GET));
    routes.putIfAbsent(Command.CAS, of(Command.SET));
  }

  @Override
  public void read(Lookup lookup) {
    of(lookup.wantsCas() ? Command.GETS : Command.GET).read(lookup);
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    of(command(request)).run(request, replier);
  }

  private Route of(Command command) {
    return routes.getOrDefault(command, usual);
  }

  private static Command command(Request request) {
    return switch (request.verb()) {
      case GET -> {
        if (!request.hasOption('T')) {
          yield Command.GETS;
        }
        yield request.hasOption('v') ? Command.GAT : Command.TOUCH;
      }
      case GAT -> Command.GAT;
      case TOUCH -> Command.TOUCH;
      case SET -> request.hasCas() ? Command.CAS : Command.SET;
      case ADD -> Command.ADD;
      case REPLACE -> Command.REPLACE;
      case APPEND -> Command.APPEND;
      case PREPEND -> Command.PREPEND;
      case INCR -> Command.INCR;
      case DECR -> Command.DECR;
      case DELETE -> Command.DELETE;
      default -> Command.GET;
    };
  }
}
