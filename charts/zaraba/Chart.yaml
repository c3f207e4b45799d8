apiVersion: v2
name: zaraba
description: A futures and options exchange that follows the Tokyo and Osaka rulebooks
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.30.0-0"
