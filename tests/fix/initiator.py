"""A real QuickFIX initiator in its own process, since the engine can hang or crash its host.

It sends each line of its input, such as "35=D|11=a|...", and prints each message that it accepts
or sends a Reject for. Arguments: its settings file, and the password.
"""

import os
import sys

import quickfix as fix


def say(text):
    os.write(1, f"{text}\n".replace("\x01", "|").encode())


class Application(fix.Application):
    def onCreate(self, session):
        self.session = session

    def onLogon(self, session):
        say("logon")

    def onLogout(self, session):
        say("logout")

    def toAdmin(self, message, session):
        kind = message.getHeader().getField(35)
        if kind == "A":
            message.setField(553, session.getSenderCompID().getValue())
            message.setField(554, sys.argv[2])
        elif kind == "3":
            say(f"invalid {message}")

    def fromAdmin(self, message, session):
        if message.getHeader().getField(35) == "3":
            say(f"invalid {message}")

    def toApp(self, message, session):
        pass

    def fromApp(self, message, session):
        say(message)


if __name__ == "__main__":
    settings, application = fix.SessionSettings(sys.argv[1]), Application()
    initiator = fix.SocketInitiator(application, fix.FileStoreFactory(settings), settings)
    dictionary = fix.DataDictionary(settings.get().getString("DataDictionary"))
    initiator.start()
    for line in sys.stdin:
        text = f"8=FIX.4.4|9=0|{line.strip()}|10=000|".replace("|", "\x01")
        fix.Session.sendToTarget(fix.Message(text, dictionary, False), application.session)
    os._exit(0)
