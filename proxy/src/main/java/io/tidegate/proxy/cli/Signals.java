package io.tidegate.proxy.cli;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.CountDownLatch;

/**
 * Turns signals into an orderly stop. A shutdown hook would not do: the JVM would exit with 143,
 * and close the log while the proxy was still draining.
 */
final class Signals {
  private static final System.Logger LOG = System.getLogger(Signals.class.getName());

  private final CountDownLatch stop = new CountDownLatch(1);

  /** The first of these signals ends {@link #awaitStop}; a second ends the process. */
  static Signals stoppingOn(String... names) {
    Signals signals = new Signals();
    for (String name : names) {
      on(name, () -> signals.received(name));
    }
    return signals;
  }

  void awaitStop() throws InterruptedException {
    stop.await();
  }

  private synchronized void received(String name) {
    // A closing terminal may send SIGHUP twice.
    if (stop.getCount() == 0 && !name.equals("HUP")) {
      LOG.log(System.Logger.Level.WARNING, "SIG" + name + " again: exiting without draining");
      System.exit(Failure.FAILED);
    }
    LOG.log(System.Logger.Level.INFO, "SIG" + name + ": stopping");
    stop.countDown();
  }

  /** The JDK exports sun.misc.Signal, but naming it in source is a warning that can't be muted. */
  static void on(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      MethodHandle run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(action);
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              MethodHandleProxies.asInterfaceInstance(
                  handler, MethodHandles.dropArguments(run, 0, signal)));
    } catch (ReflectiveOperationException e) {
      LOG.log(
          System.Logger.Level.WARNING,
          "This JVM can't handle SIG" + name + ", which will end it without draining",
          e);
    }
  }
}
