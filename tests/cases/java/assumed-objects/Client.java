package demo;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What `assumed` methods may hand back and change. */
final class Client {
    enum Status { OPEN, CLOSED }

    record Order(String item) {}

    static final class Account {
        int balance;
    }

    static class Refused extends RuntimeException {
        int code;
    }

    static final class Declined extends Refused {}

    interface Store<T> {
        T load();
    }

    interface Cache<K, V> {
        V get(K key);
    }

    interface Bank {
        Account find();

        void hold(Object held);

        void accrue();

        void reshuffle();

        void pay(int amount);
    }

    interface Service {
        Set<String> roles();

        List<Order> pending();

        Optional<Order> first();

        List<List<String>> rows();

        void keep(List<Order> orders);

        void add(List<Integer> numbers, int number);

        void wipe(Set<Integer> numbers);

        void put(Map<String, String> map, String key);
    }

    private Service service;
    private Bank bank;
    private Account own;

    void writeFound() {
        bank.find().balance = 1;
    }

    void accrueAll() {
        bank.accrue();
    }

    void keptFromEarlier() {
        Account account = new Account();
        List<Account> accounts = new ArrayList<>();
        bank.hold(accounts);
        accounts.add(account);
        bank.hold(null);
        accounts.clear();
        bank.accrue();
        assert account.balance == 0;
    }

    void heldOnAnotherBranch(boolean holds) {
        Account account = new Account();
        if (holds) {
            bank.hold(account);
        }
        bank.accrue();
        assert holds || account.balance == 0;
    }

    void heldThroughIterator() {
        Set<String> names = new HashSet<>(Set.of("a"));
        bank.hold(names.iterator());
        bank.reshuffle();
        assert names.size() == 1;
    }

    void subclassThrown() {
        try {
            bank.pay(200);
        } catch (Declined e) {
            assert false;
        }
    }

    void codeThrown() {
        try {
            bank.pay(200);
        } catch (Refused e) {
            assert e.code == 0;
        }
    }

    static void cacheHit(Cache<Long, Account> cache) {
        assert cache.get(1L) == null;
    }

    void twoRoles() {
        Set<String> roles = service.roles();
        assert !(roles.contains("admin") && roles.contains("guest"));
    }

    void twoItems() {
        List<Order> orders = service.pending();
        assert !(orders.get(0).item().equals("a") && orders.get(1).item().equals("b"));
    }

    void deep() {
        assert service.first().map(Order::item).filter("x"::equals).isEmpty();
    }

    void nested() {
        assert !service.rows().get(0).contains("a");
    }

    void copy() {
        List<Order> mine = new ArrayList<>();
        for (Order order : service.pending()) {
            mine.add(order);
        }
    }

    void handedBack() {
        List<Order> mine = new ArrayList<>();
        service.keep(mine);
        assert service.pending() != mine;
    }

    void addedOnOneBranch(boolean adds) {
        List<Integer> numbers = new ArrayList<>();
        if (adds) {
            service.add(numbers, 3);
        }
        assert numbers.isEmpty();
    }

    void addedPastTheBound() {
        List<Integer> numbers = new ArrayList<>(List.of(1, 2, 3, 4, 5));
        service.add(numbers, 6);
        assert numbers.size() < 6;
    }

    void wiped() {
        Set<Integer> numbers = new HashSet<>(Set.of(1));
        List<Integer> mine = new ArrayList<>(numbers);
        service.wipe(numbers);
        assert numbers.isEmpty() && mine.size() == 1;
    }

    void grown() {
        Map<String, String> map = new HashMap<>();
        service.put(map, "a");
        assert map.size() > 0 && map.containsKey("a");
    }

    static void status(Store<Status> store) {
        assert store.load() != Status.CLOSED;
    }

    static void anyStatus(Store<?> store) {
        assert store.load() != Status.CLOSED;
    }

    static void names(Store<List<String>> store) {
        List<String> names = store.load();
        assert names == null || names.isEmpty();
    }

    static void bytes(Store<byte[]> store) {
        byte[] bytes = store.load();
        assert bytes == null;
    }

    static Status cast(Store<Status> store) {
        return store.load();
    }
}
