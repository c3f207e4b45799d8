import exchange.core2.collections.objpool.ObjectsPool;
import exchange.core2.core.common.*;
import exchange.core2.core.common.cmd.OrderCommand;
import exchange.core2.core.common.config.LoggingConfiguration;
import exchange.core2.core.orderbook.*;
import java.nio.file.*;
import java.util.*;

/** Prints the seconds that exchange-core's bare book takes. Arguments: the steps, and how many are set-up. */
public class PlayFlow {
    static final int WARM_UPS = 10;
    static final long USER = 1;

    public static void main(String[] arguments) throws Exception {
        List<String> steps = Files.readAllLines(Path.of(arguments[0]));
        int setup = Integer.parseInt(arguments[1]);
        CoreSymbolSpecification future = CoreSymbolSpecification.builder()
            .symbolId(1).type(SymbolType.FUTURES_CONTRACT).baseScaleK(1).quoteScaleK(1).build();
        long took = 0;
        for (int round = 0; round <= WARM_UPS; round++) {
            IOrderBook book = new OrderBookDirectImpl(future, ObjectsPool.createDefaultTestPool(),
                OrderBookEventsHelper.NON_POOLED_EVENTS_HELPER, LoggingConfiguration.DEFAULT);
            OrderCommand[] commands = steps.stream().map(PlayFlow::command).toArray(OrderCommand[]::new);
            System.gc();
            play(book, commands, 0, setup);
            long started = System.nanoTime();
            play(book, commands, setup, commands.length);
            took = System.nanoTime() - started;
        }
        System.out.println(took / 1e9);
    }

    static void play(IOrderBook book, OrderCommand[] commands, int start, int stop) {
        for (int n = start; n < stop; n++) {
            if (IOrderBook.processCommand(book, commands[n]).getCode() < 0) {
                throw new IllegalStateException("Refused: " + commands[n]);
            }
        }
    }

    /** A step is: cancel first, key, is bid, lots, price, rests. */
    static OrderCommand command(String step) {
        long[] s = Arrays.stream(step.split(" ")).mapToLong(Long::parseLong).toArray();
        if (s[0] == 1) {
            return s[3] == 0 ? OrderCommand.cancel(s[1], USER) : OrderCommand.update(s[1], USER, s[4]);
        }
        OrderType type = s[5] == 1 ? OrderType.GTC : OrderType.IOC;
        OrderAction side = s[2] == 1 ? OrderAction.BID : OrderAction.ASK;
        return OrderCommand.newOrder(type, s[1], USER, s[4], s[4], s[3], side);
    }
}
