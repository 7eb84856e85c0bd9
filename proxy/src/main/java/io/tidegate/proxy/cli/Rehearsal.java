package io.tidegate.proxy.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.net.InetAddresses;
import io.tidegate.config.ConfigException;
import io.tidegate.proxy.Tidegate;
import io.tidegate.proxy.protocol.Decoder;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Starts a proxy, serves one get and stops, so that the launcher can have the JVM archive the
 * classes a start needs. Its node is a stub, and every port is a free one on loopback.
 */
final class Rehearsal {
  private static final int PATIENCE_MILLIS = 10_000;

  private Rehearsal() {}

  public static void main(String[] args) throws IOException, ConfigException {
    LogFormat.install();
    Path config = Files.createTempFile("tidegate", ".yaml");
    InetAddress loopback = InetAddresses.forString("127.0.0.1");
    try (ServerSocket node = new ServerSocket(0, 8, loopback)) {
      Thread stub = new Thread(() -> accept(node));
      stub.setDaemon(true);
      stub.start();
      Files.writeString(
          config,
          "{listen: '127.0.0.1:0', admin: '127.0.0.1:0', pools: {main: {servers: ['127.0.0.1:%d']}}}"
              .formatted(node.getLocalPort()));
      Main.commandLine().execute("check", config.toString());
      try (Tidegate proxy = Tidegate.start(config);
          Socket client = new Socket(loopback, proxy.listening().get(0).port())) {
        client.setSoTimeout(PATIENCE_MILLIS);
        client.getOutputStream().write("get key\r\nquit\r\n".getBytes(US_ASCII));
        client.getInputStream().readAllBytes();
        Main.commandLine().execute("status", "--admin", proxy.admin().toString());
      }
    } finally {
      Files.delete(config);
    }
    System.exit(0);
  }

  private static void accept(ServerSocket node) {
    try {
      while (true) {
        Socket socket = node.accept();
        Thread answering = new Thread(() -> answer(socket));
        answering.setDaemon(true);
        answering.start();
      }
    } catch (IOException closed) {
      System.getLogger(Rehearsal.class.getName()).log(System.Logger.Level.DEBUG, closed);
    }
  }

  private static void answer(Socket socket) {
    try (socket) {
      BufferedReader lines =
          new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII));
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        String reply = line.equals("version") ? "VERSION " + Decoder.VERSION : "END";
        socket.getOutputStream().write((reply + "\r\n").getBytes(US_ASCII));
      }
    } catch (IOException closed) {
      System.getLogger(Rehearsal.class.getName()).log(System.Logger.Level.DEBUG, closed);
    }
  }
}
