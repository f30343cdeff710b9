import java.util.Set;
import org.apache.pekko.actor.Address;
import org.apache.pekko.cluster.UniqueAddress;
import org.apache.pekko.cluster.ddata.ORSet;
import org.apache.pekko.cluster.ddata.SelfUniqueAddress;

/** Without the checker: a remove's delta is ignored where the element also has a concurrent add. */
public final class Repro {
  public static void main(String[] args) {
    ORSet<String> empty = ORSet.create();
    ORSet<String> r1Added = empty.add(node("r1"), "a");
    ORSet<String> r1 = r1Added.resetDelta().remove(node("r1"), "a");
    ORSet<String> r2 = empty.add(node("r2"), "a");
    ORSet<String> r3 = empty.mergeDelta(r2.delta().get()).remove(node("r3"), "a");

    // Both adds have been removed. Every delta reaches r2, in causal order.
    r2 = r2.resetDelta().mergeDelta(r1Added.delta().get()).mergeDelta(r1.delta().get()).mergeDelta(r3.delta().get());
    expect(r2, Set.of("a"), "r2, after all the deltas");
    r2 = r2.merge(r3);
    expect(r2, Set.of("a"), "r2, after r3's whole state too");
    expect(r2.merge(r1), Set.of(), "r2, after r1's whole state too");
  }

  private static SelfUniqueAddress node(String name) {
    return new SelfUniqueAddress(new UniqueAddress(new Address("pekko", "repro", name, 1), 1L));
  }

  private static void expect(ORSet<String> set, Set<String> elements, String when) {
    System.out.println(when + ": " + set.getElements());
    if (!set.getElements().equals(elements)) {
      throw new AssertionError("expected " + elements);
    }
  }
}
