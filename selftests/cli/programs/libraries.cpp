// SPDX-License-Identifier: GPL-2.0-only
//
// Other projects' primitives as they are installed, each passing ordinary data from one thread to
// another. -DCASE=name chooses one. With -DBUG the data is written too late.
#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/spsc_queue.hpp>
#include <boost/lockfree/stack.hpp>

#include <barrier>
#include <cassert>
#include <latch>
#include <semaphore>
#include <thread>

template <class Send, class Receive>
void hand_over(Send send, Receive receive)
{
    int data = 0;
    std::thread sender([&] {
        data = 1;
        send();
#ifdef BUG
        data = 1;
#endif
    });
    receive();
    assert(data == 1);
    sender.join();
}

template <class Container>
void through()
{
    Container it;
    int first = 0;
    int second = 0;
    hand_over([&] { assert(it.push(1) && it.push(2)); },
              [&] {
                  while (!it.pop(first)) {
                  }
                  while (!it.pop(second)) {
                  }
              });
    assert(first + second == 3 && !it.pop(first));
}

namespace lockfree = boost::lockfree;

template <class = void>
void boost_spsc_queue()
{
    through<lockfree::spsc_queue<int, lockfree::capacity<2>>>();
}

template <class = void>
void boost_stack()
{
    through<lockfree::stack<int, lockfree::capacity<2>>>();
}

template <class = void>
void boost_queue()
{
    through<lockfree::queue<int, lockfree::capacity<2>>>();
}

template <class = void>
void std_semaphore()
{
    std::counting_semaphore<2> it(0);
    hand_over([&] { it.release(); }, [&] { it.acquire(); });
}

template <class = void>
void std_latch()
{
    std::latch it(2);
    hand_over([&] { it.count_down(); }, [&] { it.arrive_and_wait(); });
}

template <class = void>
void std_barrier()
{
    std::barrier<> it(2);
    hand_over([&] { it.arrive_and_wait(); }, [&] { it.arrive_and_wait(); });
}

int main()
{
    CASE();
}
