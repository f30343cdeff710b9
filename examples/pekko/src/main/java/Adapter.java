import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.Address;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.cluster.UniqueAddress;
import org.apache.pekko.cluster.ddata.ORSet;
import org.apache.pekko.cluster.ddata.SelfUniqueAddress;
import org.apache.pekko.cluster.ddata.protobuf.ReplicatedDataSerializer;

/**
 * Apache Pekko's ORSet. With the argument "state", replicas exchange whole states only. With
 * "flush", a delta gathers any number of updates before it is sent.
 *
 * <p>Pekko numbers adds from one counter for the whole JVM, so the same steps never give the same
 * state twice. With both clone and dump, the checker does not need them to.
 */
public final class Adapter {
  private record Replica(SelfUniqueAddress node, ORSet<String> set) {}

  private final Map<Integer, Replica> replicas = new HashMap<>();
  private final String style;
  private final boolean gathers;
  // The serializer wants an actor system. This one is local, and opens no port.
  private final ReplicatedDataSerializer serializer =
      new ReplicatedDataSerializer((ExtendedActorSystem) ActorSystem.create("adapter"));

  private Adapter(String mode) {
    gathers = mode.equals("flush");
    style = gathers ? "delta" : mode;
  }

  private Map<String, ?> respond(JsonObject request) {
    String verb = request.get("do").getAsString();
    if (verb.equals("hello")) {
      return Map.of("protocol", 1, "name", "Pekko ORSet", "style", style, "spec", "add-wins",
          "can", gathers ? List.of("clone", "dump", "flush") : List.of("clone", "dump", "restart", "join"));
    }
    if (verb.equals("join")) {
      ORSet.DeltaOp earlier = decode(request.getAsJsonArray("messages").get(0));
      ORSet.DeltaOp later = decode(request.getAsJsonArray("messages").get(1));
      return Map.of("message", encode(earlier.merge(later)));
    }
    int handle = request.get("handle").getAsInt();
    Replica replica = replicas.get(handle);
    Replica from = request.has("from") ? replicas.get(request.get("from").getAsInt()) : null;
    switch (verb) {
      case "new" -> replicas.put(handle, new Replica(node(request.get("replica").getAsInt()), ORSet.create()));
      case "clone" -> replicas.put(handle, from); // an ORSet is immutable
      case "drop" -> replicas.remove(handle);
      case "merge" -> store(handle, replica.set.merge(from.set));
      case "deliver" -> store(handle, replica.set.mergeDelta((ORSet.DeltaOp) decode(request.get("message"))));
      case "restart" -> store(handle, decode(new Gson().toJsonTree(encode(replica.set))));
      case "dump" -> {
        // The encoding of a set leaves out its unsent delta.
        return Map.of("state", List.of(encode(replica.set).get(1), unsent(replica.set)));
      }
      case "flush" -> {
        return flush(handle);
      }
      case "read" -> {
        return Map.of("elements", List.copyOf(replica.set.getElements()));
      }
      case "update" -> {
        String element = request.get("element").getAsString();
        boolean add = request.get("op").getAsString().equals("add");
        store(handle, add ? replica.set.add(replica.node, element) : replica.set.remove(replica.node, element));
        if (!gathers) {
          Map<String, ?> answer = flush(handle);
          return style.equals("state") ? Map.of() : answer;
        }
      }
      default -> throw new IllegalArgumentException("unknown request " + verb);
    }
    return Map.of();
  }

  private Map<String, ?> flush(int handle) {
    ORSet<String> set = replicas.get(handle).set;
    store(handle, set.resetDelta());
    return unsent(set);
  }

  private Map<String, ?> unsent(ORSet<String> set) {
    return set.delta().isEmpty() ? Map.of() : Map.of("message", encode(set.delta().get()));
  }

  private void store(int handle, ORSet<String> set) {
    replicas.put(handle, new Replica(replicas.get(handle).node, set));
  }

  private static SelfUniqueAddress node(int replica) {
    return new SelfUniqueAddress(new UniqueAddress(new Address("pekko", "adapter", "r" + (replica + 1), 1), 1L));
  }

  private List<String> encode(Object data) {
    return List.of(serializer.manifest(data), Base64.getEncoder().encodeToString(serializer.toBinary(data)));
  }

  @SuppressWarnings("unchecked")
  private <T> T decode(JsonElement encoded) {
    byte[] bytes = Base64.getDecoder().decode(encoded.getAsJsonArray().get(1).getAsString());
    return (T) serializer.fromBinary(bytes, encoded.getAsJsonArray().get(0).getAsString());
  }

  public static void main(String[] args) throws IOException {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    PrintWriter output = new PrintWriter(System.out, false, StandardCharsets.UTF_8);
    System.setOut(System.err); // Pekko logs to standard output
    Adapter adapter = new Adapter(args.length > 0 ? args[0] : "delta");
    Gson gson = new Gson();
    for (String line; (line = input.readLine()) != null; ) {
      Map<String, ?> answer;
      try {
        answer = adapter.respond(JsonParser.parseString(line).getAsJsonObject());
      } catch (RuntimeException error) {
        answer = Map.of("error", error.toString());
      }
      output.println(gson.toJson(answer));
      if (!input.ready()) {
        output.flush(); // the next read may block
      }
    }
    output.flush();
    System.exit(0); // the actor system's threads would keep the JVM alive
  }
}
