"""The FIX floor: QuickFIX with a file store, answering each order and doing nothing else.

It dials the load, because its acceptor would listen on every interface. The session code is the
same. Arguments: a folder, the port and the FIX 4.4 dictionary.
"""

import os
import sys
from pathlib import Path

import quickfix as fix

SETTINGS = """
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.4
SenderCompID=ZARABA
TargetCompID=ALPHA.1
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SocketNodelay=Y
HeartBtInt=300
StartTime=00:00:00
EndTime=00:00:00
FileStorePath={folder}
DataDictionary={dictionary}
"""


class Application(fix.Application):
    def ignore(self, *_):
        pass

    onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = ignore

    def fromApp(self, order, session):
        report = fix.Message()
        report.getHeader().setField(35, "8")
        for tag, source in ((11, 11), (37, 11), (17, 11), (55, 55), (54, 54), (151, 38)):
            report.setField(tag, order.getField(source))
        for tag in (150, 39, 14, 6):
            report.setField(tag, "0")
        fix.Session.sendToTarget(report, session)


if __name__ == "__main__":
    folder, port, dictionary = sys.argv[1:]
    path = Path(folder, "settings")
    path.write_text(SETTINGS.format(folder=folder, port=port, dictionary=dictionary))
    settings, application = fix.SessionSettings(str(path)), Application()
    engine = fix.SocketInitiator(application, fix.FileStoreFactory(settings), settings)
    engine.start()
    sys.stdin.read()
    os._exit(0)
